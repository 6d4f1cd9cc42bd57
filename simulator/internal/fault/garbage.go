package fault

import (
	"io"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

func garbage(line *Line, _ *Reply, _ scenarios.Failure) {
	conn := line.takeOver()
	_, _ = io.WriteString(conn, "\x00\x01\xfe\xff this is not HTTP \x7f\x1b\x9d\r\n\r\n")
	_ = conn.Close()
}
