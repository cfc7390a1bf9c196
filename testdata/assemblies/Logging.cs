// The source of Logging.dll: mcs -target:library Logging.cs
using System.Reflection;

[assembly: AssemblyVersion("1.2.3.4")]
[assembly: AssemblyInformationalVersion("1.2.3-beta+abc")]
[assembly: AssemblyTitle("Logging & more")]
[assembly: AssemblyCompany("Contoso")]
[assembly: AssemblyDescription("Writes logs.")]
[assembly: AssemblyCopyright("© Contoso")]
[assembly: AssemblyMetadata("Channel", "nightly")]
[assembly: System.Runtime.Versioning.TargetFramework(".NETFramework,Version=v4.5")]

public class Log { public int Level { get; set; } public event System.Action Written; }
