package watch

import "testing"

func TestIncludedFilesAndSheetsReload(t *testing.T) {
	watching(t, func(w *watched) {
		w.write("a.yaml", "version: 1\nmvpd: {id: A}\ninclude: people.yaml\n")
		w.write("people.yaml", "subscriber_files: p.csv\n")
		w.write("p.csv", "User ID\nann\n")
		w.write("b.yaml", scenario("B", "bo"))
		w.start(".")
		w.write("p.csv", "User ID,Colour\ncy,red\n")
		w.awaitLog("p.csv:1:9")
		w.write("p.csv", "User ID\ncy\n")
		w.await("A:cy B:bo")
		w.write("people.yaml", "subscribers: {id: di}\n")
		w.await("A:di B:bo")

		// A file stops being served once another includes it.
		w.write("b.yaml", "subscribers: {id: ed}\n")
		w.write("a.yaml", "version: 1\nmvpd: {id: A}\ninclude: [people.yaml, b.yaml]\n")
		w.await("A:di A:ed")
	})
}
