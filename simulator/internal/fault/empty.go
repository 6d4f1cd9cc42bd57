package fault

import "net/http"

func empty(reply *Reply, _ *Effect) {
	reply.replace(http.StatusOK, "text/plain; charset=utf-8", "")
}
