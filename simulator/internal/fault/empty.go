package fault

import (
	"net/http"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

func empty(reply *Reply, _ scenarios.Failure) {
	reply.replace(http.StatusOK, "text/plain; charset=utf-8", "")
}
