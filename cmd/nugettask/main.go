// Command nugettask packs and restores .NET projects as NuGet does, without .NET.
//
//go:debug updatemaxprocs=0
package main

import (
	"os"

	"github.com/nugettask/nugettask/internal/cli"
)

func main() { os.Exit(cli.Main()) }
