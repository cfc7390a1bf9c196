package clean

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// cutUnit splits 1.5GB into its number and its unit in lower case.
func cutUnit(text string) (number float64, unit string, ok bool) {
	text = strings.TrimSpace(text)
	unit = strings.TrimLeft(text, "0123456789.")
	number, err := strconv.ParseFloat(text[:len(text)-len(unit)], 64)
	return number, strings.ToLower(strings.TrimSpace(unit)), err == nil
}

// ParseSize reads a size such as 500MB or 2GiB. Only 0 may go without a unit, since a forgotten one would clear everything.
func ParseSize(text string) (int64, error) {
	number, unit, ok := cutUnit(text)
	factor := map[string]float64{
		"b": 1, "kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12, "kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30, "tib": 1 << 40,
		"k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "t": 1 << 40,
	}[unit]
	if !ok || factor == 0 && (number != 0 || unit != "") || number*factor >= math.MaxInt64 {
		return 0, errors.New("give a size such as 500MB or 2GiB")
	}
	return int64(number * factor), nil
}

// ParseAge reads a time such as 12h, 30d or 8w. There is no m, which could be minutes or months.
func ParseAge(text string) (time.Duration, error) {
	number, unit, ok := cutUnit(text)
	hours := map[string]float64{"h": 1, "d": 24, "w": 7 * 24}[unit]
	if age := number * hours * float64(time.Hour); ok && hours > 0 && age < math.MaxInt64 {
		return time.Duration(age), nil
	}
	return 0, errors.New("give hours, days or weeks, such as 12h, 30d or 8w")
}

// FormatSize spells a size for people.
func FormatSize(size int64) string {
	if size < 1<<10 {
		return fmt.Sprintf("%d B", size)
	}
	value, unit := float64(size)/(1<<10), 0
	for ; value >= 1<<10; unit++ {
		value /= 1 << 10
	}
	return fmt.Sprintf("%.1f %ciB", value, "KMGTPE"[unit])
}
