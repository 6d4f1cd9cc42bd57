# Parental limits on both rating scales. Play it with "mvpdsim run parental-controls".
#
#   TV-Y < TV-Y7 < TV-G = G < TV-PG = PG < TV-14 = PG-13 < TV-MA = R < NC-17
#
# A limit allows its own level. Above it the answer is Deny with the restrict-pc obligation.
version: 1
description: Limits on both rating scales, unrated content, and ratings sent in the request.
mvpd:
  id: HearthCable
  name: Hearth Cable

channels:
  NewsNow: {} # unrated
  KidsZone: {rating: TV-Y}
  DramaDock:
    rating: TV-14
    content:
      harbor-lights: {} # inherits TV-14
      night-shift:
        rating: TV-MA # its own rating replaces the channel's
        content: {night-shift-s1e1: {}}
  Cinema:
    content:
      paper-kites: {rating: G}
      storm-chasers: {rating: PG-13}
      cold-ledger: {rating: R}
  BadWeather: {rating: TV-14}

packages:
  everything: {channels: [NewsNow, KidsZone, DramaDock, Cinema, BadWeather]}

subscribers:
  - {id: adult, packages: [everything]} # no limits
  # A rating is compared with the limit of its own scale…
  - {id: teen, packages: [everything], max_tv_rating: TV-14, max_movie_rating: PG}
  # …or, where that is unset, with the other: TV-PG also limits movies to PG.
  - {id: tween, packages: [everything], max_tv_rating: TV-PG}
  - {id: child, packages: [everything], max_tv_rating: TV-Y7, block_unrated: true}

rules:
  # A rule with a decision comes before the limits.
  - name: warnings-for-all
    when: {resource: BadWeather}
    then: {decision: Permit}

script:
  - say: Without limits, every rating passes.
    authorize: {subscriber: adult, resource: [night-shift, cold-ledger]}
    expect: {decision: [Permit, Permit]}
  - say: A limit allows its own level.
    authorize: {subscriber: teen, resource: harbor-lights}
    expect: {decision: Permit}
  - say: An episode has the rating of its show.
    authorize: {subscriber: teen, resource: night-shift-s1e1}
    expect: {decision: Deny, reason: parental-control, obligations: [restrict-pc]}
  - say: Movies meet the movie limit, which for teen is the stricter one.
    authorize: {subscriber: teen, resource: [paper-kites, storm-chasers]}
    expect: {reason: [entitled, parental-control]}
  - say: With only a TV limit, movies meet that.
    authorize: {subscriber: tween, resource: [paper-kites, storm-chasers]}
    expect: {reason: [entitled, parental-control]}
  - say: Unrated content passes a limit…
    authorize: {subscriber: tween, resource: NewsNow}
    expect: {decision: Permit}
  - say: …unless block_unrated is set.
    authorize: {subscriber: child, resource: [KidsZone, NewsNow]}
    expect: {reason: [entitled, parental-control]}
  - say: A rating in the request must pass too…
    authorize: {subscriber: tween, resource: NewsNow, rating: TV-MA}
    expect: {reason: parental-control}
  - say: …and a mild one does not outweigh the catalog's.
    authorize: {subscriber: teen, resource: night-shift, rating: TV-G}
    expect: {reason: parental-control}
  - say: The rule lets storm warnings through to everyone.
    authorize: {subscriber: child, resource: BadWeather}
    expect: {decision: Permit, reason: rule}
  - say: A parent raises the limit.
    change: {subscriber: teen, max_tv_rating: TV-MA}
  - authorize: {subscriber: teen, resource: night-shift-s1e1}
    expect: {decision: Permit}
