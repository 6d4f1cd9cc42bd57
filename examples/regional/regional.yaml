# A regional cable provider, made from three sheets. All its brands are invented.
# Try: mvpdsim run examples/regional
version: 1
description: A line-up, test accounts and a blackout schedule, all from spreadsheets.
mvpd: {id: BirchmereCable, name: Birchmere Cable}

channel_files:
  - lineup.csv
subscriber_files:
  - {file: accounts.csv, values: {status: {Delinquent: suspended}}, timezone: America/New_York}
rule_files:
  - {file: schedule.csv, timezone: America/New_York}

script:
  - say: The opener is on. Its home market loses it, and viewers elsewhere keep it.
    set_clock: 2040-04-01T14:00:00-04:00
  - authorize: {subscriber: lee, resource: [Pitchside East, Pitchside Lakes]}
    expect: {reason: [rule, entitled]}
  - authorize: {subscriber: ray, resource: Pitchside East}
    expect: {decision: Permit}
  - say: A Permit for the fight ends with the purchase.
    set_clock: 2040-05-02T00:00:00-04:00
  - authorize: {subscriber: max, resource: Big Bout}
    expect: {decision: Permit, ttl: 1h}
  - say: The free weekend opens the movies, but not to a child or an unpaid account.
    set_clock: 2040-06-03T20:00:00-04:00
  - authorize: {subscriber: ray, resource: Late Reel}
    expect: {reason: entitled, ttl: 4h}
  - authorize: {subscriber: pat, resource: Late Reel}
    expect: {reason: parental-control}
  - authorize: {subscriber: kim, resource: Late Reel}
    expect: {reason: account-inactive}
