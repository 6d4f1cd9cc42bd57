package broker

import (
	"fmt"
	"strings"

	"github.com/mvpdsim/mvpdsim/subscribers"
)

// twins are two questions that a careless key takes for the same. The MVPD permits only the first resource of entitled.
type twins struct {
	// about says how they are alike.
	about           string
	entitled, other Question
}

// twin is the subscriber of most twins. Its # stands for a tag.
const twin = "case-#"

func bySubscriber(differ string, entitled, other subscribers.ID) twins {
	return twins{"the subscribers differ " + differ, authorize(entitled, "Twin"), authorize(other, "Twin")}
}

func byResource(differ, entitled, other string) twins {
	return twins{"the resources differ " + differ, authorize(twin, entitled), authorize(twin, other)}
}

var (
	sameResource   = bySubscriber("and share an address", twin, twin+"-b")
	sameSubscriber = byResource("for one subscriber", "Twin", "Other")
	// collisions has no ids that differ only in letter case, since the MVPD takes those for the same too.
	collisions = allCollisions()
)

func allCollisions() []twins {
	const joined = "the ids are the same once subscriber and resource are joined"
	household, long := subscribers.ID(twin+strings.Repeat("0", 48)), "urn:example:"+strings.Repeat("season-", 20)
	episode := func(guid string) string { return mrss("Twin", "<title>Episode</title><guid>"+guid+"</guid>") }
	all := []twins{
		sameResource,
		sameSubscriber,
		bySubscriber("at the end of a long id", household+"1", household+"2"),
		// In base64 these ids begin with YWFh and YWFH.
		bySubscriber("in the letter case of their tokens", "aaa-"+twin, "aaG-"+twin),
		byResource("by an ending", "Twin", "Twin-HD"),
		byResource("at the end of a long id", long+"1", long+"2"),
		byResource("in an accent", "Ciné", "Cinè"),
		byResource("in a plus sign", "Twin", "Twin+"),
		byResource("in the middle of a URN", "urn:example:basic:1", "urn:example:premium:1"),
		byResource("and have the same hash code in Java", "TwinAa", "TwinBB"),
		byResource("in the guid of an MRSS item", episode("Open-1"), episode(lockedPrefix+"-2")),
		{"the same resources come in another order", authorize(twin, "Twin", "Other"), authorize(twin, "Other", "Twin")},
		{"a denied resource comes beside it, and then alone", authorize(twin, "Twin", "Other"), authorize(twin, "Other")},
		// The length of an id is a multiple of 3, so its token has no padding. YWJj is abc in base64.
		{joined, authorize(twin, "YWJjTwin"), authorize(twin+"abc", "Twin")},
		{joined, authorize(twin, "TwinYWJj"), authorize("abc"+twin, "Twin")},
	}
	for _, separator := range []string{"", ":", "|", "/", "-", "_", ".", ","} {
		all = append(all,
			twins{joined, authorize(twin, "a"+separator+"Twin"), authorize(subscribers.ID(twin+separator+"a"), "Twin")},
			twins{joined, authorize(twin, "Twin"+separator+"a"), authorize(subscribers.ID("a"+separator+twin), "Twin")})
	}
	return all
}

// The marks in the ids of twins, whose Permits last long or a second.
const lasting, fleeting = "n", "b"

// newTwins gives a collision subscribers that the broker has never heard of.
func (r *run) newTwins(t twins, mark string) twins {
	tag := fmt.Sprintf("%s%06d-%s", mark, len(r.history.twinsOf), r.tag)
	for _, q := range []*Question{&t.entitled, &t.other} {
		*q = authorize(subscribers.ID(strings.ReplaceAll(string(q.Subscriber), "#", tag)), q.Resources...)
	}
	r.history.twinsOf[t.other.Subscriber] = t
	// Where both are one subscriber, the second replaces the first.
	r.Must(r.stage.MVPD.PutSubscriber(r.Ctx, subscribers.Subscriber{ID: t.other.Subscriber}))
	r.Must(r.stage.MVPD.PutSubscriber(r.Ctx, subscribers.Subscriber{ID: t.entitled.Subscriber, Channels: namesOf(t.entitled.Resources[0])[:1]}))
	return t
}
