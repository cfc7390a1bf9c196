// Package assembly reads the name, version and descriptive attributes of a .NET assembly from its
// ECMA-335 metadata. It loads no code and needs none of the assemblies that this one refers to.
//
// Any bytes give a result or an error. It is written by hand because Go has no kept library for
// these tables, and debug/pe would add its start-up time to every run for a few header fields.
package assembly

import (
	"errors"
	"fmt"
	"strings"

	"github.com/nugettask/nugettask/internal/nuget/version"
)

// Info is what an assembly says about itself. An attribute that is absent is "".
type Info struct {
	Name    string
	Version version.Version
	// PublicKeyToken is empty without a strong name.
	PublicKeyToken string

	InformationalVersion, Title, Company, Description, Copyright string
	// Framework is what it was built for, such as .NETFramework,Version=v4.8.
	Framework string
	// Metadata holds the AssemblyMetadata attributes, by keys in lower case.
	Metadata map[string]string
}

// PackageVersion is the informational version if that is a version at all, or else the assembly's.
func (i *Info) PackageVersion() version.Version {
	if v, err := version.Parse(i.InformationalVersion); err == nil {
		return v
	}
	return i.Version
}

// ErrNative is the error for a program or library that has no .NET metadata.
var ErrNative = errors.New("it is not a .NET assembly")

var errDamaged = errors.New("its metadata is damaged or cut short")

// Read reads the content of a .dll or .exe file.
func Read(data []byte) (*Info, error) {
	var damaged bool
	root, err := findMetadata(span{data, &damaged})
	if err != nil {
		return nil, err
	}
	t := openTables(root)
	if !damaged && t.rows[assemblyTable] == 0 {
		return nil, errors.New("it is a module, not an assembly")
	}
	row := t.row(assemblyTable, 1)
	info := &Info{Name: t.text(row[7]), PublicKeyToken: tokenOf(t.blob(row[6]).data), Metadata: map[string]string{}}
	info.Version, _ = version.Parse(fmt.Sprintf("%d.%d.%d.%d", row[1], row[2], row[3], row[4]))
	const ofTheAssembly = 1<<5 | 14 // row 1, and the Assembly table's tag in HasCustomAttribute
	for i := 1; i <= t.rows[customAttributeTable] && !damaged; i++ {
		if attribute := t.row(customAttributeTable, i); attribute[0] == ofTheAssembly {
			info.take(t, attribute[1], attribute[2])
		}
	}
	if damaged || info.Name == "" {
		return nil, errDamaged
	}
	return info, nil
}

func (i *Info) take(t *tables, constructor, value int) {
	space, name, signature := t.constructor(constructor)
	if space != "System.Reflection" && space != "System.Runtime.Versioning" {
		return
	}
	arguments := stringArguments(signature, t.blob(value))
	if name == "AssemblyMetadataAttribute" && len(arguments) == 2 && arguments[0] != "" && arguments[1] != "" {
		i.Metadata[strings.ToLower(arguments[0])] = arguments[1]
	}
	if len(arguments) != 1 {
		return
	}
	switch name {
	case "AssemblyInformationalVersionAttribute":
		i.InformationalVersion = arguments[0]
	case "TargetFrameworkAttribute":
		i.Framework = arguments[0]
	case "AssemblyTitleAttribute":
		i.Title = arguments[0]
	case "AssemblyCompanyAttribute":
		i.Company = arguments[0]
	case "AssemblyDescriptionAttribute":
		i.Description = arguments[0]
	case "AssemblyCopyrightAttribute":
		i.Copyright = arguments[0]
	}
}

// stringArguments returns the arguments of an attribute, or nil unless they are all strings.
func stringArguments(signature, value span) (arguments []string) {
	const stringType, null = 0x0E, 0xFF
	value = value.from(2) // the prolog
	for i := range signature.number(1, 1) {
		if signature.number(3+i, 1) != stringType {
			return nil
		}
		var text span
		if value.number(0, 1) == null {
			value = value.from(1)
		} else {
			text, value = value.counted()
		}
		arguments = append(arguments, strings.ToValidUTF8(string(text.data), "\uFFFD"))
	}
	return arguments
}
