package scenarios

import (
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/catalog"
	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Schema returns the JSON Schema of the scenario format. It knows the shape of a file; what needs the whole
// file, such as whether a package exists, only the loader can tell.
func Schema() []byte { return yamldoc.SchemaOf[document](format, "mvpdsim scenario") }

// format says of the types what their tags cannot. A new type with fixed words needs a row here.
var format = &yamldoc.Format{
	Noun:         "scenario",
	WhenTooLarge: ": generate subscribers, or load them from a CSV file",
	Synonyms: map[string]string{
		"user": "subscriber", "account": "subscriber", "customer": "subscriber",
		"users": "subscribers", "accounts": "subscribers", "customers": "subscribers",
		"channel": "resource", "content": "resource", "if": "when", "match": "when", "condition": "when",
		"effect": "decision", "allow": "Permit", "allowed": "Permit", "permitted": "Permit", "denied": "Deny", "block": "Deny",
		"delay": "latency", "timeout": "hang", "times": "first",
	},
	Types: append(sheetTypes(),
		yamldoc.Enum(Permit, Deny, NotApplicable, Indeterminate),
		yamldoc.Enum(StatusProcessingError, StatusMissingAttribute, StatusSyntaxError),
		yamldoc.Enum(ReasonMalformedRequest, ReasonMissingAttribute, ReasonUnknownSubscriber, ReasonLoginEnded,
			ReasonRule, ReasonAccountInactive, ReasonUnsupportedAction, ReasonUnknownResource, ReasonNotSubscribed,
			ReasonLeftHome, ReasonInHomeOnly, ReasonParentalControl, ReasonEntitled, ReasonFault),

		yamldoc.Enum(EndpointAuthz, EndpointSAML, EndpointOAuth, EndpointBroker, EndpointRegister, EndpointToken,
			EndpointConfiguration, EndpointSessions, EndpointProfiles, EndpointPreauthorize, EndpointAuthorize, EndpointLogout),
		yamldoc.Enum(PlaceCall, PlaceDecision),
		yamldoc.Enum(Spellings()...),
		yamldoc.Enum(SAMLRequester, SAMLResponder, SAMLVersionMismatch),
		yamldoc.Enum(ErrorCodes()...),

		yamldoc.Enum(RequestSubjectToken, RequestSubjectID, RequestResource, RequestAction, RequestIPAddress),
		yamldoc.Enum(UnknownRatingRefuse, UnknownRatingIgnore),
		yamldoc.Enum(ResourceIDName, ResourceIDEcho),
		yamldoc.Enum(NameIDPlain, NameIDOpaque),
		yamldoc.Enum(StatementSchema, StatementElement),
		yamldoc.Enum(SignResponse, SignAssertion, SignBoth, SignNone),
		yamldoc.Enum(RSASHA1, RSASHA256, RSASHA512),
		yamldoc.Enum(AttributeSubjectToken, AttributeGUID, AttributeIdentifier, AttributeMaxTVRating, AttributeMaxMovieRating,
			AttributeHBAStatus, AttributeZip, AttributeHousehold, AttributeAuthorizedResources),

		yamldoc.Enum(LoginSAML, LoginOAuth),
		yamldoc.Enum(AuthorizeXACML, AuthorizeSOAP, AuthorizeREST),
		yamldoc.Enum(NoDegradation, AuthNAll, AuthZAll, AuthZNone),
		yamldoc.Enum(PreauthorizeMulti, PreauthorizeEach, PreauthorizeLogin),
		yamldoc.Enum(ResourceAsSent, ResourceChannel, ResourceMRSS, ResourceFlattened),
		yamldoc.Enum(LogoutRelative, LogoutAbsolute, LogoutNone),
		yamldoc.Enum(PlatformDesktop, PlatformMobile, PlatformTVConnected, PlatformIOS, PlatformAndroid, PlatformTVOS, PlatformRoku, PlatformFireTV),
		yamldoc.Enum(PaddingPKCS1, PaddingOAEPSHA1, PaddingOAEPSHA256),
		yamldoc.Enum(TokenSignedRSA, TokenUnsigned),
		yamldoc.Enum(SSOApple, SSOPlatform, SSOServiceToken),
		yamldoc.Enum(BoardingSupported, BoardingPicker),
		yamldoc.Enum(AccessGranted, AccessDenied, AccessRestricted, AccessNotDetermined),

		yamldoc.Enum(ViaXACML, ViaSOAP, ViaREST, ViaBroker),
		yamldoc.Enum(SourceMVPD, SourceDegradation, SourceTempPass),
		yamldoc.Enum(LoginByPassword, LoginHomeBased, LoginSkipped, LoginRefused, LoginByPartner),
		yamldoc.Enum(BrokenReset, BrokenClosed, BrokenTimeout, BrokenTruncated, BrokenNotHTTP, BrokenHTTPError,
			BrokenUnreadable, BrokenMissingResult, BrokenWrongResource, BrokenUntrusted),

		yamldoc.Shorthand[Obligation]("id"),
		yamldoc.Shorthand[Latency]("fixed"),
		yamldoc.Shorthand[Failure]("kind"),
		yamldoc.Shorthand[Visit]("subscriber"),
		yamldoc.Shorthand[SignOn]("kind"),

		sample[MVPD]("{id: MyCable}"),
		sample[catalog.ChannelEntry]("{} or {rating: PG-13}"),
		sample[catalog.PackageEntry]("{channels: [NewsNow]}"),
		sample[subscribers.Subscriber]("{id: alice, packages: [basic]} (a sheet goes under subscriber_files)"),
		sample[generation]("{count: 100}"),
		sample[Then]("{decision: Deny}"),
		sample[Fault]("{fail: reset} or {latency: 200ms}"),

		yamldoc.Type{Of: reflect.TypeFor[version](), Check: checkVersion},
		yamldoc.Type{Of: reflect.TypeFor[FailureKind](), Choices: names(FailureKinds()...), Check: checkNotStatus},
		yamldoc.Type{Of: reflect.TypeFor[ExpectedError](), Choices: append(names(ErrorCodes()...), string(NoError))},
		yamldoc.Type{Of: reflect.TypeFor[MVPDID](), Check: checkMVPDID, Schema: &yamldoc.Schema{
			Type: []string{"string", "integer", "boolean"}, Pattern: mvpdIDSyntax.String(), Minimum: new(0.0),
		}},
		syntax[Duration](yamldoc.Matching(durationPattern), &yamldoc.Schema{Type: []string{"integer"}, Minimum: new(0.0), Maximum: new(0.0)}),
		syntax[TTL](yamldoc.OneOfWords("none"), &yamldoc.Schema{
			Type: []string{"string"}, Pattern: durationPattern, Not: yamldoc.Matching(`^(?:[^1-9]*|[0-9]{1,3} ?(?:ms|us|ns))$`),
		}),
		syntax[ObligationID](yamldoc.OneOfWords(obligationNames...), yamldoc.Matching(uriSyntax.String())),
		syntax[subscribers.Rating](ratingSchema),
		syntax[RatingPattern](ratingSchema, yamldoc.Matching(`\*`)),
		syntax[subscribers.Status](yamldoc.OneOfWords(names(subscribers.Active, subscribers.Suspended, subscribers.Cancelled)...), yamldoc.AnyCase("canceled", "")),
		syntax[subscribers.Network](yamldoc.Matching(`^\s*(?:[0-9]{1,3}(?:\.[0-9]{1,3}){3}|[0-9A-Fa-f.]*:[0-9A-Fa-f:.]+)(?:/[0-9]{1,3})?\s*$`)),
	),
}

var ratingSchema = yamldoc.AnyOf(&yamldoc.Schema{Enum: names(subscribers.Ratings()...)}, yamldoc.Matching(subscribers.RatingPattern))

func sample[T any](text string) yamldoc.Type {
	return yamldoc.Type{Of: reflect.TypeFor[T](), Sample: "such as " + text}
}

func syntax[T any](options ...*yamldoc.Schema) yamldoc.Type {
	return yamldoc.Type{Of: reflect.TypeFor[T](), Schema: yamldoc.AnyOf(options...)}
}

// version is the version of the file format.
type version int

func checkVersion(text string) error {
	if number, _ := strconv.ParseFloat(text, 64); number != 1 {
		return fmt.Errorf("this mvpdsim reads version 1, not %.20s", text)
	}
	return nil
}

func checkNotStatus(kind string) error {
	if status, err := strconv.Atoi(kind); err == nil {
		return fmt.Errorf("for an HTTP status, write {kind: http, status: %d}", status)
	}
	return nil
}

var quote = text.Quote

// fold is the form in which ids are compared.
func fold[T ~string](id T) string { return strings.ToLower(string(id)) }

func names[T ~string](values ...T) (all []string) {
	for _, value := range values {
		all = append(all, string(value))
	}
	return all
}
