# The control API's operations. Its schemas are in openapi_schemas.yaml; openapi.go joins the two, and drops x-anchors.
x-anchors:
  - &text {type: string}
  - &id {name: id, in: path, required: true, description: The MVPD's id in any letter case., schema: *text}
  - &name {name: name, in: path, required: true, schema: *text}
  - &offset {type: integer, minimum: 0, default: 0}
  - &limit {type: integer, minimum: 1, maximum: 1000, default: 100}
  - &side {type: integer, minimum: 1, maximum: 100}
  - &done {description: Done.}
  - &pem {description: PEM., content: {application/x-pem-file: {schema: *text}}}
  - &problem {$ref: '#/components/responses/Problem'}
  - &scenario {application/json: {schema: {$ref: '#/components/schemas/Scenario'}}, application/yaml: {schema: {$ref: '#/components/schemas/Scenario'}}}
  - &faults {anyOf: [{$ref: '#/components/schemas/scenario.fault'}, {type: array, items: {$ref: '#/components/schemas/scenario.fault'}}, {$ref: '#/components/schemas/FaultList'}]}

openapi: 3.1.0
info:
  title: mvpdsim control API
  version: '1'
  description: >-
    Changes and inspects a running simulator. Every operation but those of sandboxes also stands under /sandbox/{name}.
    A body is read whatever its Content-Type says, and a change applies whole or not at all.
servers: [{url: .., description: The simulator or sandbox that served this document.}]
security: [{}, {adminToken: []}]
components:
  securitySchemes:
    adminToken: {type: http, scheme: bearer, description: "Required of callers from other machines, and with --admin-token of all."}
  responses:
    Problem:
      description: >-
        400 or 422: the request is invalid. 401: the admin token is missing. 403: the origin or the host is refused.
        404: no such thing. 413, 429 or 503: a limit was reached.
      content: {application/problem+json: {schema: {$ref: '#/components/schemas/Problem'}}}

paths:
  /_sim/mvpds:
    get:
      operationId: listMVPDs
      summary: Lists the scenarios. The first is also served at the root.
      responses:
        '200': {description: The scenarios., content: {application/json: {schema: {$ref: '#/components/schemas/MVPDList'}}}}
        default: *problem
  /_sim/mvpds/{id}:
    parameters: [*id]
    get:
      operationId: getMVPD
      summary: Gives the scenario as it now stands.
      responses:
        '200': {description: The scenario., content: {application/json: {schema: {$ref: '#/components/schemas/Scenario'}}}}
        default: *problem
    put:
      operationId: putMVPD
      summary: Adds or replaces a scenario. Keeps logins, journal and clock; drops the MVPD's changes, counters and cached permits.
      requestBody: {required: true, content: *scenario}
      responses:
        '200': {description: Replaced., content: {application/json: {schema: {$ref: '#/components/schemas/Summary'}}}}
        '201': {description: Added., content: {application/json: {schema: {$ref: '#/components/schemas/Summary'}}}}
        default: *problem
    delete:
      operationId: deleteMVPD
      summary: Removes a scenario and its logins.
      responses:
        '204': *done
        default: *problem
  /_sim/mvpds/{id}/subscribers:
    parameters: [*id]
    get:
      operationId: listSubscribers
      summary: Gives a page of subscribers.
      parameters:
        - &search {name: search, in: query, description: 'A part of the id, username or name.', schema: *text}
        - {name: q, in: query, description: The same as search., schema: *text}
        - &skip {name: offset, in: query, description: How many to skip., schema: *offset}
        - &most {name: limit, in: query, description: The most to give., schema: *limit}
      responses:
        '200': {description: The page., content: {application/json: {schema: {$ref: '#/components/schemas/SubscriberPage'}}}}
        default: *problem
  /_sim/mvpds/{id}/subscribers/{sid}:
    parameters: [*id, {name: sid, in: path, required: true, description: The subscriber's id in any letter case., schema: *text}]
    get:
      operationId: getSubscriber
      summary: Gives a subscriber.
      responses:
        '200': {description: The subscriber., content: {application/json: {schema: {$ref: '#/components/schemas/Subscriber'}}}}
        default: *problem
    put:
      operationId: putSubscriber
      summary: Adds or replaces a subscriber. The id may be left out.
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/SubscriberInput'}}}}
      responses:
        '200': {description: Replaced., content: {application/json: {schema: {$ref: '#/components/schemas/Subscriber'}}}}
        '201': {description: Added., content: {application/json: {schema: {$ref: '#/components/schemas/Subscriber'}}}}
        default: *problem
    patch:
      operationId: patchSubscriber
      summary: Changes the keys that are given. Null gives a key its default.
      requestBody: {required: true, content: {application/merge-patch+json: {schema: {type: object}}}}
      responses:
        '200': {description: Changed., content: {application/json: {schema: {$ref: '#/components/schemas/Subscriber'}}}}
        default: *problem
    delete:
      operationId: deleteSubscriber
      summary: Removes a subscriber, unless a rule or a fault names it.
      responses:
        '204': *done
        default: *problem
  /_sim/mvpds/{id}/resources:
    parameters: [*id]
    get:
      operationId: listResources
      summary: Gives a page of the catalog.
      parameters:
        - {name: search, in: query, description: A part of the id or of an alias., schema: *text}
        - &kind {name: kind, in: query, description: Only resources of this kind., schema: {$ref: '#/components/schemas/ResourceKind'}}
        - *skip
        - *most
      responses:
        '200': {description: The page., content: {application/json: {schema: {$ref: '#/components/schemas/ResourcePage'}}}}
        default: *problem
  /_sim/mvpds/{id}/faults:
    parameters: [*id]
    get:
      operationId: listFaults
      summary: Lists the faults.
      responses:
        '200': {description: The faults., content: {application/json: {schema: {$ref: '#/components/schemas/FaultList'}}}}
        default: *problem
    post:
      operationId: addFaults
      summary: Adds one fault or several, each counting from zero.
      requestBody: {required: true, content: {application/json: {schema: *faults}, application/yaml: {schema: *faults}}}
      responses:
        '201': {description: 'One fault with its name and defaults, or a list of several.', content: {application/json: {schema: {oneOf: [{$ref: '#/components/schemas/scenario.fault'}, {$ref: '#/components/schemas/FaultList'}]}}}}
        default: *problem
    delete:
      operationId: clearFaults
      summary: Removes every fault, the scenario's own too.
      responses:
        '204': *done
        default: *problem
  /_sim/mvpds/{id}/faults/{name}:
    parameters: [*id, *name]
    delete:
      operationId: deleteFault
      summary: Removes a fault.
      responses:
        '204': *done
        default: *problem
  /_sim/mvpds/{id}/decide:
    parameters: [*id]
    post:
      operationId: decide
      summary: Explains one decision. Logins and faults play no part, and nothing is recorded.
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/Question'}}}}
      responses:
        '200': {description: The decision., content: {application/json: {schema: {$ref: '#/components/schemas/Verdict'}}}}
        default: *problem
  /_sim/mvpds/{id}/grid:
    parameters: [*id]
    get:
      operationId: getGrid
      summary: Decides a page of resources for a page of subscribers, as decide does.
      parameters:
        - *search
        - *skip
        - {name: limit, in: query, description: The most subscribers., schema: *side}
        - {name: resource_search, in: query, description: A part of the id or of an alias., schema: *text}
        - *kind
        - {name: resource_offset, in: query, description: How many resources to skip., schema: *offset}
        - {name: resource_limit, in: query, description: The most resources., schema: *side}
        - {name: ip, in: query, description: The viewer's address., schema: *text}
        - {name: requestor, in: query, description: The programmer., schema: *text}
      responses:
        '200': {description: The grid., content: {application/json: {schema: {$ref: '#/components/schemas/Grid'}}}}
        default: *problem
  /_sim/mvpds/{id}/paths:
    parameters: [*id]
    get:
      operationId: listPaths
      summary: Lists the paths through the scenario, each with a request that takes it.
      parameters:
        - &for {name: for, in: query, description: "Whose paths: a broker's, which is the default, or an app's.", schema: {type: string, enum: [broker, app]}}
        - &allErrors {name: all_errors, in: query, description: 'With for=app, also the errors that only a fault or a malformed call gives.', schema: {type: boolean}}
      responses:
        '200': {description: The paths., content: {application/json: {schema: {$ref: '#/components/schemas/PathList'}}}}
        default: *problem
  /_sim/mvpds/{id}/logins:
    parameters: [*id]
    post:
      operationId: login
      summary: Logs a subscriber in without a browser.
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/LoginRequest'}}}}
      responses:
        '201': {description: The login., content: {application/json: {schema: {$ref: '#/components/schemas/Login'}}}}
        default: *problem
    delete:
      operationId: revokeLogins
      summary: Ends logins. Their tokens are then denied as login-ended.
      parameters:
        - {name: subscriber, in: query, description: 'Whose. Default: everyone''s.', schema: *text}
      responses:
        '204': *done
        default: *problem
  /_sim/mvpds/{id}/broker:
    parameters: [*id]
    get:
      operationId: getBroker
      summary: Gives the broker settings of this MVPD.
      responses:
        '200': {description: The settings., content: {application/json: {schema: {$ref: '#/components/schemas/scenario.broker'}}}}
        default: *problem
    patch:
      operationId: patchBroker
      summary: Changes the keys that are given. Null gives a key its default.
      requestBody: {required: true, content: {application/merge-patch+json: {schema: {type: object}}}}
      responses:
        '200': {description: The settings., content: {application/json: {schema: {$ref: '#/components/schemas/scenario.broker'}}}}
        default: *problem
  /_sim/mvpds/{id}/broker/permits:
    parameters: [*id]
    delete:
      operationId: forgetPermits
      summary: Drops this MVPD's permits from the broker's cache, or those of one subscriber.
      parameters: [{name: subscriber, in: query, schema: *text}]
      responses:
        '204': *done
        default: *problem
  /_sim/sessions/{code}/login:
    parameters:
      - {name: code, in: path, required: true, description: The code that the device shows., schema: *text}
    post:
      operationId: loginByCode
      summary: Finishes a session's login without a browser.
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/CodeLoginRequest'}}}}
      responses:
        '201': {description: The login., content: {application/json: {schema: {$ref: '#/components/schemas/Login'}}}}
        default: *problem
  /_sim/access-tokens/expire:
    post:
      operationId: expireAccessTokens
      summary: Makes the broker's access tokens expire.
      requestBody: &selection {content: {application/json: {schema: {$ref: '#/components/schemas/Selection'}}}}
      responses: &ended
        '200': {description: How many have ended., content: {application/json: {schema: {$ref: '#/components/schemas/Ended'}}}}
        default: *problem
  /_sim/clients/revoke:
    post:
      operationId: revokeClients
      summary: Revokes clients of the broker, with their access tokens.
      requestBody: *selection
      responses: *ended
  /_sim/passes/reset:
    post:
      operationId: resetPasses
      summary: Lets the temporary passes of a device, or all, start afresh.
      requestBody: *selection
      responses: *ended
  /_sim/codes/expire:
    post:
      operationId: expireCodes
      summary: Makes sessions' codes expire.
      requestBody: *selection
      responses: *ended
  /_sim/profiles/expire:
    post:
      operationId: expireProfiles
      summary: Makes profiles expire.
      requestBody: *selection
      responses: *ended
  /_sim/profiles/invalidate:
    post:
      operationId: invalidateProfiles
      summary: Withdraws profiles.
      requestBody: *selection
      responses: *ended
  /_sim/reports:
    get:
      operationId: listReports
      summary: Lists what log obligations made the broker record.
      responses:
        '200': {description: The reports., content: {application/json: {schema: {$ref: '#/components/schemas/ReportList'}}}}
        default: *problem
  /_sim/sso/token:
    post:
      operationId: makeSSOToken
      summary: Makes a platform identity or a service token.
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/SSOTokenRequest'}}}}
      responses:
        '200': {description: The header to send., content: {application/json: {schema: {$ref: '#/components/schemas/SSOHeader'}}}}
        default: *problem
  /_sim/sso/apple/status:
    post:
      operationId: makeFrameworkStatus
      summary: Makes the status that Apple's partner framework would give an app.
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/FrameworkStatusRequest'}}}}
      responses:
        '200': {description: The header to send., content: {application/json: {schema: {$ref: '#/components/schemas/SSOHeader'}}}}
        default: *problem
  /_sim/sso/apple/response:
    post:
      operationId: makeAppleResponse
      summary: Logs a subscriber in for a partner session's SAML request, as Apple's framework would.
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/AppleRequest'}}}}
      responses:
        '200': {description: The SAML response., content: {application/json: {schema: {$ref: '#/components/schemas/AppleResponse'}}}}
        default: *problem
  /_sim/tokens/verify:
    post:
      operationId: verifyToken
      summary: Checks a media token. Finding it valid counts as its use.
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/TokenRequest'}}}}
      responses:
        '200': {description: The token's status., content: {application/json: {schema: {$ref: '#/components/schemas/TokenCheck'}}}}
        default: *problem
  /_sim/coverage:
    get:
      operationId: getCoverage
      summary: Says which paths were taken, and which never.
      parameters:
        - &mvpd {name: mvpd, in: query, description: Only this MVPD., schema: *text}
        - *for
        - *allErrors
        - {name: all, in: query, description: 'The counts of the whole process: of every sandbox, and from before resets.', schema: {type: boolean}}
      responses:
        '200': {description: The coverage., content: {application/json: {schema: {$ref: '#/components/schemas/Coverage'}}}}
        default: *problem
  /_sim/findings:
    get:
      operationId: getFindings
      summary: Gives the audit's findings, one for each rule and client.
      parameters:
        - {name: all, in: query, description: 'Those of the whole process: of every sandbox, and from before resets.', schema: {type: boolean}}
        - {name: since, in: query, description: 'What mvpdsim audit judges: this sandbox across its resets or, at the root, the whole process.', schema: {type: string, enum: [start]}}
      responses:
        '200': {description: The findings., content: {application/json: {schema: {$ref: '#/components/schemas/Findings'}}}}
        default: *problem
    delete:
      operationId: clearFindings
      summary: Starts the audit of this simulator or sandbox afresh.
      responses:
        '204': *done
        default: *problem
  /_sim/findings/expected/{rule}:
    put:
      operationId: expectFinding
      summary: Says that a test is about to break a rule on purpose.
      description: >-
        Until this simulator or sandbox is reset or its findings are cleared, its breaches of the rule count nowhere.
        The answer is 409 if the rule has been broken here already.
      parameters:
        - {name: rule, in: path, required: true, schema: {type: string}}
      responses:
        '204': *done
        default: *problem
  /_sim/journal:
    get:
      operationId: getJournal
      summary: Gives the entries that match, oldest first.
      parameters: &filter
        - *mvpd
        - {name: endpoint, in: query, description: Only this endpoint or family., schema: {$ref: '#/components/schemas/Endpoint'}}
        - {name: subscriber, in: query, description: Only this subscriber., schema: *text}
        - {name: resource, in: query, description: Only with a result for this resource., schema: *text}
        - {name: decision, in: query, description: Only with a result of this decision., schema: {$ref: '#/components/schemas/Decision'}}
        - {name: reason, in: query, description: Only with a result of this reason., schema: {$ref: '#/components/schemas/Reason'}}
        - {name: obligation, in: query, description: Only with a result that has this obligation., schema: *text}
        - {name: fault, in: query, description: Only where this fault fired., schema: *text}
        - {name: trace, in: query, description: Only one call of the broker and its requests., schema: *text}
        - {name: requestor, in: query, description: Only of this programmer., schema: *text}
        - {name: device, in: query, description: Only calls of the broker from this device., schema: *text}
        - {name: client, in: query, description: Only calls of the broker by this client_id., schema: *text}
        - {name: code, in: query, description: Only calls of the broker about this session code., schema: *text}
        - {name: error, in: query, description: Only with this error code of the broker., schema: *text}
        - {name: action, in: query, description: Only with an error that has this action., schema: *text}
        - {name: since, in: query, description: 'After the entry of this id, or from this real time (RFC 3339) on.', schema: *text}
        - {name: limit, in: query, description: Only the newest so many., schema: {type: integer, minimum: 1}}
      responses:
        '200': {description: The entries., content: {application/json: {schema: {$ref: '#/components/schemas/Journal'}}}}
        default: *problem
    delete:
      operationId: clearJournal
      summary: Empties the journal.
      responses:
        '204': *done
        default: *problem
  /_sim/journal/entries/{entry}:
    get:
      operationId: getEntry
      summary: Gives one entry, such as one that a finding cites.
      parameters:
        - {name: entry, in: path, required: true, description: The entry's id., schema: {type: integer}}
      responses:
        '200': {description: The entry., content: {application/json: {schema: {$ref: '#/components/schemas/Entry'}}}}
        default: *problem
  /_sim/journal/events:
    get:
      operationId: followJournal
      summary: Streams entries from now on, or from where since, limit or Last-Event-ID says.
      parameters: *filter
      responses:
        '200':
          description: Each event's data is an Entry. One that was pending comes again, as an event of the type update.
          content: {text/event-stream: {schema: *text}}
        default: *problem
  /_sim/clock:
    get:
      operationId: getClock
      summary: Reads the clock.
      responses:
        '200': {description: The clock., content: {application/json: {schema: {$ref: '#/components/schemas/Clock'}}}}
        default: *problem
    post:
      operationId: changeClock
      summary: Freezes, sets and advances the clock, in that order.
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/ClockChange'}}}}
      responses:
        '200': {description: The clock., content: {application/json: {schema: {$ref: '#/components/schemas/Clock'}}}}
        default: *problem
  /_sim/reset:
    post:
      operationId: reset
      summary: Puts this simulator or sandbox back to its state at creation.
      responses:
        '204': *done
        default: *problem
  /_sim/sandboxes:
    get:
      operationId: listSandboxes
      summary: Lists the sandboxes.
      responses:
        '200': {description: The sandboxes., content: {application/json: {schema: {$ref: '#/components/schemas/SandboxList'}}}}
        default: *problem
  /_sim/sandboxes/{name}:
    parameters: [*name]
    put:
      operationId: putSandbox
      summary: Makes a sandbox from a scenario or, with no body, from the loaded ones.
      requestBody: {content: *scenario}
      responses:
        '200': {description: Replaced., content: {application/json: {schema: {$ref: '#/components/schemas/Sandbox'}}}}
        '201': {description: Made., content: {application/json: {schema: {$ref: '#/components/schemas/Sandbox'}}}}
        default: *problem
    delete:
      operationId: deleteSandbox
      summary: Removes a sandbox, and ends the requests that hang in it.
      responses:
        '204': *done
        default: *problem
  /_sim/certificate.pem:
    get:
      operationId: getSigningCertificate
      summary: Gives the certificate of SAML messages and media tokens.
      responses:
        '200': *pem
        default: *problem
  /_sim/tls.pem:
    get:
      operationId: getTLSCertificate
      summary: Gives the listener's certificate chain, or 404 without TLS.
      responses:
        '200': *pem
        default: *problem
  /_sim/ca.pem:
    get:
      operationId: getTLSAuthority
      summary: Gives the CA that devices must trust, or 404 without TLS or for a chain that lacks one.
      responses:
        '200': *pem
        default: *problem
  /_sim/openapi.json:
    get:
      operationId: getOpenAPI
      summary: Gives this document.
      responses:
        '200': {description: OpenAPI 3.1., content: {application/json: {schema: {type: object, required: [openapi, paths]}}}}
        default: *problem
  /_sim/mvpds/{id}/packages:
    parameters: [*id]
    get:
      operationId: listPackages
      summary: Lists the ids of the packages.
      responses:
        '200': {description: The packages., content: {application/json: {schema: {$ref: '#/components/schemas/PackageList'}}}}
        default: *problem
  /_sim/devices:
    get:
      operationId: listDevices
      summary: Lists the 1,000 devices that called last, the latest first. The root also lists those that were moved to a sandbox.
      parameters: [{name: search, in: query, description: 'A part of the id, model, subscriber or code.', schema: *text}]
      responses:
        '200': {description: The devices., content: {application/json: {schema: {$ref: '#/components/schemas/DeviceList'}}}}
        default: *problem
  /_sim/devices/{id}:
    parameters: [{name: id, in: path, required: true, description: 'The id in AP-Device-Identifier, decoded.', schema: *text}]
    put:
      operationId: moveDevice
      summary: Sends a device's calls to a sandbox until that is removed, or with an empty name back to the root.
      description: Its access token and its login page go with it. Its logins stay where they were made.
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/DeviceMove'}}}}
      responses:
        '200': {description: Moved., content: {application/json: {schema: {$ref: '#/components/schemas/DeviceMove'}}}}
        default: *problem
  /_sim/demos:
    get:
      operationId: listDemos
      summary: Lists the served and the built-in scenarios that have a script, but for those with an outside PDP.
      responses:
        '200': {description: The demos., content: {application/json: {schema: {$ref: '#/components/schemas/DemoList'}}}}
        default: *problem
  /_sim/demos/{name}:
    parameters: [*name]
    put:
      operationId: startDemo
      summary: Makes a sandbox of this name for a script, in place of any that has it.
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/DemoChoice'}}}}
      responses:
        '200': {description: Started again., content: {application/json: {schema: {$ref: '#/components/schemas/Demo'}}}}
        '201': {description: Started., content: {application/json: {schema: {$ref: '#/components/schemas/Demo'}}}}
        default: *problem
  /_sim/demos/{name}/next:
    parameters: [*name]
    post:
      operationId: playDemoStep
      summary: Plays the script's next step. After the last, the answer is 409.
      responses:
        '200': {description: The step., content: {application/json: {schema: {$ref: '#/components/schemas/DemoStep'}}}}
        default: *problem
