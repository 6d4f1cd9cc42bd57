package fault

import (
	"crypto/sha256"
	"encoding/binary"
	"strconv"
)

// dice gives one fault its random numbers. A roll depends on the seed, the fault's name and the
// request's number alone, so neither timing nor other faults can change it.
type dice [sha256.Size]byte

// purpose keeps a request's chance of failing apart from its delay.
type purpose byte

const (
	forChance purpose = iota
	forDelay
)

func newDice(seed int64, name string) dice {
	return sha256.Sum256([]byte(strconv.FormatInt(seed, 10) + "/" + name))
}

// roll returns a number strictly between 0 and 1.
func (d dice) roll(n int64, p purpose) float64 {
	sum := sha256.Sum256(binary.BigEndian.AppendUint64(append(d[:], byte(p)), uint64(n)))
	return (float64(binary.BigEndian.Uint64(sum[:])>>12) + 0.5) / (1 << 52)
}
