package main

import (
	"errors"
	"os"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/sheet/sheettest"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// sheets measures a provider that is made from a line-up, a schedule and a sheet of accounts.
func (b *bench) sheets() error {
	size := sheettest.Size{Channels: 300, Games: 1000, Accounts: 100_000 / b.shrink}
	manyPath, err1 := b.writeSheets("many", size)
	fewPath, err2 := b.writeSheets("few", sheettest.Size{Channels: size.Channels / 10, Games: size.Games / 10, Accounts: size.Accounts / 10})
	got, err3 := starts(b.rounds, b.serving(fewPath), b.serving(manyPath))
	if err := errors.Join(err1, err2, err3); err != nil {
		return err
	}
	b.report("provider from sheets: ready, s", got[1].milliseconds/1000, atMost(2), "")
	b.reportGrowth("provider from sheets ÷ a tenth of the rows", got[0], got[1])

	plain, err := b.serve(b.path("small.yaml"))
	if err != nil {
		return err
	}
	defer plain.stop()
	provider, err := b.serve(manyPath)
	if err != nil {
		return err
	}
	defer provider.stop()
	// In the middle of the season, while games are on.
	if err := client.New(provider.url()).SetClock(b.ctx, sheettest.Opening().AddDate(0, 0, 80).Add(time.Hour)); err != nil {
		return err
	}
	all := []*contender{
		{server: plain, load: xacmlLoad(small.requests())},
		{server: provider, load: xacmlLoad(shape{subscribers: size.Accounts, channels: size.Channels}.requests())},
	}
	if err := b.takeTurns(all); err != nil {
		return err
	}
	b.compare("provider from sheets ÷ small", all[1].rates, all[0].rates, atLeast(0.85))
	return mostlyPermitted(provider)
}

func (b *bench) writeSheets(folder string, size sheettest.Size) (string, error) {
	if err := os.Mkdir(b.path(folder), 0o700); err != nil {
		return "", err
	}
	return sheettest.Write(b.path(folder), size)
}
