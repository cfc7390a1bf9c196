// The source of Bare.dll: mcs -target:library -nowarn:436 Bare.cs
// It declares the attribute itself, as code for frameworks before 4.5 does.
[assembly: System.Reflection.AssemblyVersion("3.0.0.0")]
[assembly: System.Reflection.AssemblyMetadata("owners", "a,b")]

public class First { public void Run() { } }

namespace System.Reflection
{
    class AssemblyMetadataAttribute : Attribute { public AssemblyMetadataAttribute(string key, string value) { } }
}
