//go:build !race

package punctual

func tellRaceDetector(uintptr) {}
