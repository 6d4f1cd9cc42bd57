package fault

import "net/http"

func maintenancePage(reply *Reply, _ *Effect) {
	reply.replace(http.StatusOK, "text/html; charset=utf-8", `<!DOCTYPE html>
<html lang="en">
<head><meta charset="utf-8"><title>Down for maintenance</title></head>
<body><h1>Down for maintenance</h1><p>We are making some changes.<br>Please try again later.</p></body>
</html>
`)
}
