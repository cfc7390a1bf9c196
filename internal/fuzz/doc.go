// Package fuzz holds the fuzz targets that need only what a parser exports. They share one test binary, which is
// slow to build. The others are beside their parsers. .ci/fuzz runs them all, and go test runs their seeds.
package fuzz
