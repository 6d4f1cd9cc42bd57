# The broker's side: who can log in, and where the PDP is. It has no catalog, since it decides nothing.
version: 1
mvpd: {id: ComposeCable, name: Compose Cable}
subscribers:
  - {id: alice}
  - {id: bob}
broker:
  pdp_url: http://mvpd:8080/xacml
