version: 1
mvpd: {id: ComposeCable, name: Compose Cable}
channels:
  NewsNow: {}
  Cinema: {rating: PG-13}
packages:
  basic: {channels: [NewsNow]}
  premium: {includes: [basic], channels: [Cinema]}
subscribers:
  - {id: alice, packages: [premium]}
  - {id: bob, packages: [basic]}
