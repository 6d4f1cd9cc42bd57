# The schemas of openapi.yaml, named as the types of the package client are. Scenario and scenario.* come from the file format.
x-anchors:
  - &closed {type: object, additionalProperties: false}
  - &text {type: string}
  - &texts {type: array, items: *text}
  - &textMap {type: object, additionalProperties: *text}
  - &integer {type: integer}
  - &number {type: number}
  - &boolean {type: boolean}
  - &time {type: string, format: date-time}

Decision: {type: string, enum: [Permit, Deny, NotApplicable, Indeterminate]}
Reason:
  type: string
  enum: [malformed-request, missing-attribute, unknown-subscriber, login-ended, rule, account-inactive, unsupported-action,
    unknown-resource, not-subscribed, left-home, in-home-only, parental-control, entitled, fault]
Endpoint:
  type: string
  enum: [unknown, authz, saml, oauth, broker, broker.register, broker.token, broker.configuration, broker.sessions, broker.profiles,
    broker.preauthorize, broker.authorize, broker.logout]
ResourceKind: {type: string, enum: [network, channel, content]}

Problem:
  <<: *closed
  required: [type, title, detail, status]
  properties:
    type: *text
    title: *text
    detail: *text
    status: *integer
    mistakes: {type: array, items: {$ref: '#/components/schemas/Mistake'}}
Mistake:
  <<: *closed
  required: [file, message, line, column]
  properties:
    file: *text
    message: *text
    line: *integer
    column: *integer

MVPDList:
  <<: *closed
  required: [mvpds]
  properties:
    mvpds: {type: array, items: {$ref: '#/components/schemas/Summary'}}
Summary:
  <<: *closed
  required: [id, name, entity_id, url, subscribers, changes]
  properties:
    id: *text
    name: *text
    entity_id: *text
    aliases: *texts
    description: *text
    url: {<<: *text, description: The base of the MVPD's routes.}
    subscribers: *integer
    changes: {<<: *texts, description: What this API has changed since the scenario was loaded.}
SubscriberInput:
  <<: *closed
  properties: &subscriber
    id: *text
    username: *text
    password: *text
    name: *text
    max_tv_rating: *text
    max_movie_rating: *text
    zip: *text
    household: *text
    status: {type: string, enum: [active, suspended, cancelled]}
    packages: *texts
    channels: *texts
    home_networks: *texts
    tokens: *texts
    block_unrated: *boolean
    attributes: *textMap
    purchases: {type: array, items: {$ref: '#/components/schemas/scenario.purchase'}}
    token: {<<: *text, description: The static subject token. It follows from the id.}
Subscriber: {<<: *closed, required: [id, token], properties: *subscriber}
SubscriberPage:
  <<: *closed
  required: [subscribers, total, offset, limit]
  properties:
    subscribers: {type: array, items: {$ref: '#/components/schemas/Subscriber'}}
    total: *integer
    offset: *integer
    limit: *integer
Resource:
  <<: *closed
  required: [id, kind]
  properties:
    id: *text
    parent: *text
    rating: *text
    kind: {$ref: '#/components/schemas/ResourceKind'}
    aliases: *texts
    in_home_only: *boolean
ResourcePage:
  <<: *closed
  required: [resources, total, offset, limit]
  properties:
    resources: {type: array, items: {$ref: '#/components/schemas/Resource'}}
    total: *integer
    offset: *integer
    limit: *integer
FaultList:
  <<: *closed
  required: [faults]
  properties:
    faults: {type: array, items: {$ref: '#/components/schemas/scenario.fault'}}

Question:
  <<: *closed
  required: [subscriber, resource]
  properties:
    subscriber: *text
    resource: {<<: *text, description: An id or an MRSS document.}
    rating: *text
    ip: *text
    action: *text
    requestor: *text
Verdict:
  <<: *closed
  required: [resource, decision, reason, obligations, explanation]
  properties:
    resource: *text
    message: *text
    rule: *text
    decision: {$ref: '#/components/schemas/Decision'}
    reason: {anyOf: [{$ref: '#/components/schemas/Reason'}, {type: string, enum: ['']}], description: 'Empty where the broker has decided alone, as for a temporary pass.'}
    status: {type: string, enum: [ok, processing-error, missing-attribute, syntax-error]}
    obligations: *texts
    ttl_seconds: *integer
    explanation: {type: array, items: {$ref: '#/components/schemas/Check'}}
Check:
  <<: *closed
  required: [check, detail, outcome]
  properties:
    check: *text
    detail: *text
    outcome: {type: string, enum: [passed, decided]}
Grid:
  <<: *closed
  required: [rows, columns, cells]
  properties:
    rows: {$ref: '#/components/schemas/SubscriberPage'}
    columns: {$ref: '#/components/schemas/ResourcePage'}
    cells: {type: array, items: {type: array, items: {$ref: '#/components/schemas/Cell'}}}
Cell:
  <<: *closed
  required: [decision, reason]
  properties:
    decision: {$ref: '#/components/schemas/Decision'}
    reason: {$ref: '#/components/schemas/Reason'}

LoginRequest:
  <<: *closed
  required: [subscriber]
  properties:
    subscriber: *text
    home_based: *boolean
    service_provider: {<<: *text, description: With device it also makes a profile at the broker.}
    device: {<<: *text, description: 'The identifier of AP-Device-Identifier, decoded.'}
    apple: {<<: *boolean, description: Makes that profile the kind that Apple's partner framework gives.}
Login:
  <<: *closed
  required: [token, subscriber, expires]
  properties:
    token: *text
    subscriber: *text
    expires: {<<: *time, description: On the simulator's clock.}
CodeLoginRequest:
  <<: *closed
  required: [subscriber]
  properties:
    subscriber: *text
    mvpd: {<<: *text, description: "Default: the session's."}
    home_based: *boolean
Selection:
  <<: *closed
  description: All keys must hold, and with none it picks everything.
  properties:
    client: *text
    access_token: {<<: *text, description: For access tokens and clients.}
    service_provider: {<<: *text, description: For codes and profiles.}
    device: {<<: *text, description: For codes and profiles.}
    mvpd: {<<: *text, description: For codes and profiles.}
    code: {<<: *text, description: For codes.}
    subscriber: {<<: *text, description: For profiles.}
Ended:
  <<: *closed
  required: [count]
  properties:
    count: *integer
ReportList:
  <<: *closed
  required: [reports, dropped]
  properties:
    reports: {type: array, items: {$ref: '#/components/schemas/Report'}}
    dropped: *integer
Report:
  <<: *closed
  required: [time, mvpd, service_provider, subscriber, device, resource, trace, ttl_seconds]
  properties:
    time: *time
    mvpd: *text
    service_provider: *text
    subscriber: *text
    device: *text
    resource: *text
    trace: *text
    ttl_seconds: *integer
SSOHeader:
  <<: *closed
  required: [name, value]
  properties:
    name: *text
    value: *text
SSOTokenRequest:
  <<: *closed
  required: [kind, user]
  properties:
    kind: {type: string, enum: [platform, service-token]}
    user: {<<: *text, description: The token's sub.}
    issuer: {<<: *text, description: "The token's iss. Default: mvpdsim."}
    platform: {type: string, enum: [firetv, roku], description: "Whose header a platform identity goes in. Default: firetv."}
    ttl: &signOnTTL {<<: *text, description: "How long it lasts on the simulator's clock, such as 2h. Default: 30 days."}
    expired: &signOnExpired {type: boolean, description: Make one that is over already.}
FrameworkStatusRequest:
  <<: *closed
  properties:
    mvpd: {<<: *text, description: "The MVPD that the viewer is signed in with. Default: none."}
    access: {type: string, enum: [granted, denied, restricted, notDetermined], description: "Default: granted."}
    ttl: *signOnTTL
    expired: *signOnExpired
AppleRequest:
  <<: *closed
  required: [subscriber, request]
  properties:
    subscriber: *text
    request: {<<: *text, description: A partner session's authenticationRequest.request.}
AppleResponse:
  <<: *closed
  required: [saml_response]
  properties:
    saml_response: {<<: *text, description: What the app posts as SAMLResponse.}
TokenRequest:
  <<: *closed
  required: [token]
  properties:
    token: {<<: *text, description: A permit's serializedToken.}
    resource: *text
TokenCheck:
  <<: *closed
  required: [status, reused]
  properties:
    status: {type: string, enum: [VALID_TOKEN, INVALID_TOKEN_FORMAT, INVALID_SIGNATURE, TOKEN_EXPIRED, INVALID_RESOURCE_ID]}
    reused: *boolean
    session_guid: *text
    service_provider: *text
    resource: *text
    mvpd: *text
    proxy_mvpd: *text
    issued: *time
    expires: *time

Journal:
  <<: *closed
  required: [entries, dropped]
  properties:
    entries: {type: array, items: {$ref: '#/components/schemas/Entry'}}
    dropped: {<<: *integer, description: How many entries the journal's bounds pushed out.}
Entry:
  <<: *closed
  required: [id, time, endpoint, method, path, duration_ms, request]
  properties:
    id: *integer
    time: {<<: *time, description: The real time at which the request came.}
    clock: {<<: *time, description: 'The simulator''s time, once it has been moved.'}
    endpoint: {$ref: '#/components/schemas/Endpoint'}
    mvpd: *text
    method: *text
    path: *text
    status: {<<: *integer, description: Absent when none was sent.}
    pending: {<<: *boolean, description: The request is delayed or hangs.}
    subscriber: *text
    requestor: *text
    ip: *text
    resource: *text
    decision: {$ref: '#/components/schemas/Decision'}
    reason: {$ref: '#/components/schemas/Reason'}
    obligations: *texts
    explanation: {type: array, items: {$ref: '#/components/schemas/Check'}}
    results: {type: array, items: {$ref: '#/components/schemas/Verdict'}, description: One for each resource. The five keys from resource to explanation repeat the first.}
    departures: {<<: *texts, description: 'What was accepted although it is wrong, and what was left out of the decision.'}
    schema_departures: {type: integer, description: How many of the leading departures break the XACML schema.}
    note: *text
    fault: *text
    faults: *texts
    failure: *text
    delay_ms: *number
    duration_ms: *number
    trace: *text
    device: *text
    client: *text
    code: *text
    error: *text
    action: *text
    cached: *boolean
    outcomes: {type: array, items: {$ref: '#/components/schemas/AppOutcome'}}
    request: *text
    response: *text

PathList:
  <<: *closed
  required: [paths]
  properties:
    paths: {type: array, items: {$ref: '#/components/schemas/Path'}}
Path:
  <<: *closed
  required: [path, description, reachable, subscriber, resource, decision, reason, obligations, outcomes, request, setup]
  properties: &path
    path: *text
    description: *text
    reachable: *boolean
    undecided: {<<: *boolean, description: The search found neither a request nor a proof. Such a path is left out of percent.}
    why: {<<: *text, description: Why it is not reachable.}
    subscriber: *text
    resource: *text
    rating: *text
    ip: {<<: *text, description: 'Set, as rating, action and requestor are, when the path needs it. Without it, request has an address that changes no answer.'}
    action: *text
    requestor: *text
    decision: {<<: *text, description: Empty when the answer has none that can be read.}
    reason: {<<: *text, description: Empty when the answer has none that can be read.}
    obligations: *texts
    failure: {<<: *text, description: The kind of a fault's failure. With hang no answer comes. A fault that only delays has none.}
    outcomes: {type: array, items: {type: string, enum: [permit, deny, upgrade, parental, error]}, description: What a correct broker may make of the answer if it asks as request does and has nothing cached.}
    endpoint: {<<: *text, description: 'Where a reachable path is taken: at authz with request, and anywhere else with http.'}
    request: {<<: *text, description: 'Bare XACML, or a SAML query in SOAP where a requestor or a signature needs one. Empty unless endpoint is authz.'}
    sign_as: {<<: *text, description: 'The service provider that must issue and sign the SAML message, which is then only a template.'}
    http: {type: array, items: {$ref: '#/components/schemas/PathRequest'}}
    setup: {type: array, items: {$ref: '#/components/schemas/SetupCall'}}
SetupCall:
  <<: *closed
  required: [method, path]
  properties:
    method: *text
    path: *text
    body: {description: Any JSON.}
PathRequest:
  <<: *closed
  required: [method, url]
  properties:
    method: *text
    url: {<<: *text, description: Follows the base URL. One that starts with /_sim is a control call and needs the admin token where one is set.}
    body: *text
    headers: *textMap
    keep: {<<: *texts, description: 'Keys of the answer''s JSON, or parameters of its Location, for which {name} stands in later requests.'}
CoveredPath:
  <<: *closed
  required: [path, description, reachable, subscriber, resource, decision, reason, obligations, outcomes, request, setup, count]
  properties:
    <<: *path
    count: *integer
    elsewhere: {<<: *integer, description: 'How often it was taken in a sandbox, or before a reset or a reload. Only the root tells.'}
AppOutcome:
  <<: *closed
  required: [path]
  properties:
    path: *text
    mvpd: {<<: *text, description: The scenario for which it counts. Absent when it counts for all.}
Findings:
  <<: *closed
  required: [findings, app_calls, broker_queries, refused, judged, left_out, not_checked]
  properties:
    findings: {type: array, items: {$ref: '#/components/schemas/Finding'}}
    app_calls: *integer
    broker_queries: *integer
    refused: {<<: *integer, description: 'The calls and queries that were turned down, other than by a fault.'}
    judged: {<<: *texts, description: The rules that some call had the occasion to break.}
    left_out: {<<: *integer, description: The breaches that only all=true gives.}
    not_checked: {<<: *texts, description: The items of the checklist that no server can see.}
Finding:
  <<: *closed
  required: [rule, level, sentence, source, harm, count, message, entries]
  properties:
    rule: *text
    level: {type: string, enum: [must, should]}
    sentence: {<<: *text, description: What a careful client does.}
    source: *text
    harm: *text
    client: *text
    sandbox: *text
    count: *integer
    message: {<<: *text, description: The first breach.}
    entries: {type: array, items: *integer, description: The journal's ids of the first five breaches.}
Coverage:
  <<: *closed
  required: [reachable, taken, percent, mvpds]
  properties:
    reachable: *integer
    taken: *integer
    percent: *number
    mvpds: {type: array, items: {$ref: '#/components/schemas/MVPDCoverage'}}
    left_out: {<<: *integer, description: 'Scenarios that the process has had, and that the report lacks.'}
MVPDCoverage:
  <<: *closed
  required: [mvpd, reachable, taken, percent, missed, paths]
  properties:
    mvpd: *text
    reachable: *integer
    taken: *integer
    percent: *number
    missed: *texts
    paths: {type: array, items: {$ref: '#/components/schemas/CoveredPath'}}

Clock:
  <<: *closed
  required: [now, frozen]
  properties:
    now: *time
    frozen: *boolean
ClockChange:
  <<: *closed
  properties:
    freeze: *boolean
    set: *time
    advance: {<<: *text, description: A duration such as 90s or 30d.}
SandboxList:
  <<: *closed
  required: [sandboxes]
  properties:
    sandboxes: {type: array, items: {$ref: '#/components/schemas/Sandbox'}}
Sandbox:
  <<: *closed
  required: [name, url, mvpds, expires]
  properties:
    name: *text
    url: *text
    mvpds: *texts
    expires: {<<: *time, description: The real time at which it goes if nobody uses it.}

PackageList:
  <<: *closed
  required: [packages]
  properties:
    packages: *texts

DeviceList:
  <<: *closed
  required: [devices]
  properties:
    devices: {type: array, items: {$ref: '#/components/schemas/Device'}}
Device:
  <<: *closed
  required: [id, service_provider, last_call]
  properties:
    id: *text
    service_provider: *text
    platform: *text
    model: *text
    subscriber: {<<: *text, description: Whom it is signed in as.}
    mvpd: {<<: *text, description: 'The provider of its code or its login, or else the last that it named.'}
    code: {<<: *text, description: 'The code on its screen, while that can log in.'}
    pass: {type: boolean, description: It holds a temporary pass.}
    last_call: {type: string, format: date-time}
    sandbox: {<<: *text, description: 'Where its calls are sent, if it has been moved.'}
DeviceMove:
  <<: *closed
  properties:
    sandbox: *text

DemoList:
  <<: *closed
  required: [demos]
  properties:
    demos: {type: array, items: {$ref: '#/components/schemas/Demo'}}
DemoChoice:
  <<: *closed
  properties:
    builtin: {<<: *text, description: The name of a built-in scenario.}
    mvpd: {<<: *text, description: 'With no builtin, the id of a served one.'}
Demo:
  <<: *closed
  required: [mvpd, description, steps]
  properties:
    builtin: *text
    mvpd: *text
    description: *text
    steps: *integer
DemoStep:
  <<: *closed
  required: [number]
  properties:
    number: *integer
    say: {<<: *text, description: The narration.}
    action: {<<: *text, description: What the step does.}
    subscriber: *text
    device: {<<: *text, description: Set for a step through the broker.}
    headline: {<<: *text, description: 'An outcome of the whole step, such as a login or a refusal.'}
    detail: *text
    results:
      type: array
      items: {<<: *closed, required: [resource, decision], properties: {resource: *text, decision: *text, message: *text, particulars: *text}}
    mismatches: {<<: *texts, description: The expectations that did not hold.}
