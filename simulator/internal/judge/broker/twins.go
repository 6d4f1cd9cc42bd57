package broker

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/mvpdsim/mvpdsim/subscribers"
)

// viewing is a subscriber's wish for one resource.
type viewing struct {
	subscriber subscribers.ID
	resource   string
}

func (v viewing) question() Question {
	return Question{Op: Authorize, Subscriber: v.subscriber, Token: v.subscriber.Token(), Resources: []string{v.resource}, IP: viewerAddress}
}

// twins are two viewings that a careless key takes for the same. The MVPD permits only the first.
type twins struct{ entitled, other viewing }

// collision is a way in which ids collide. In its twins, # stands for a tag and % for the collision's number.
type collision struct {
	name, about string
	twins
}

// The places in [collisions] of the twins that share a resource, and of those that share a subscriber.
const sameResource, sameSubscriber = 0, 1

func collisions() []collision {
	const id, resource = "case-#", "Twin%"
	bySubscriber := func(name, differ string, entitled, other subscribers.ID) collision {
		return collision{name, "the subscribers differ " + differ, twins{viewing{entitled, resource}, viewing{other, resource}}}
	}
	byResource := func(name, differ, entitled, other string) collision {
		return collision{name, "the resources differ " + differ, twins{viewing{id, entitled}, viewing{id, other}}}
	}
	joined := func(name, parts string, entitled, other viewing) collision {
		return collision{name, "the ids are the same once " + parts + " are joined, with or without a separator", twins{entitled, other}}
	}
	household, long := subscribers.ID(id+strings.Repeat("0", 48)), "urn:example:%:"+strings.Repeat("season-", 20)
	all := []collision{
		sameResource:   bySubscriber("other-subscriber", "and share an address", id, id+"-b"),
		sameSubscriber: byResource("other-resource", "for one subscriber", resource, "Other%"),
		bySubscriber("long-subscriber-ids", "at the end of a long id", household+"1", household+"2"),
		// In base64 these ids begin with YWFh and YWFH.
		bySubscriber("token-case", "in the letter case of their tokens", "aaa-"+id, "aaG-"+id),
		byResource("longer-id", "by an ending", resource, resource+"-HD"),
		byResource("long-ids", "at the end of a long id", long+"1", long+"2"),
		byResource("accents", "in an accent", "Ciné%", "Cinè%"),
		byResource("punctuation", "in a plus sign", resource, resource+"+"),
		byResource("urn-ends", "in the middle of a URN", "urn:example:basic:%", "urn:example:premium:%"),
		byResource("hash", "and have the same hash code in Java", resource+"Aa", resource+"BB"),
		// The length of an id is a multiple of 3, so its token has no padding. YWJj is abc in base64.
		joined("joined-ids", "subscriber and resource", viewing{id, "YWJj" + resource}, viewing{id + "abc", resource}),
		joined("joined-ids-reversed", "resource and subscriber", viewing{id, resource + "YWJj"}, viewing{"abc" + id, resource}),
	}
	for _, separator := range []string{"", ":", "|", "/", "-", "_", ".", ","} {
		all = append(all,
			joined("joined-ids", "subscriber and resource", viewing{id, "a" + separator + resource}, viewing{subscribers.ID(id + separator + "a"), resource}),
			joined("joined-ids-reversed", "resource and subscriber", viewing{id, resource + separator + "a"}, viewing{subscribers.ID("a" + separator + id), resource}))
	}
	for i := range all {
		for _, v := range []*viewing{&all[i].entitled, &all[i].other} {
			v.resource = strings.ReplaceAll(v.resource, "%", strconv.Itoa(i))
		}
	}
	return all
}

// The marks in the ids of twins, whose Permits last long or a second.
const lasting, fleeting = "n", "b"

// newTwins gives a collision subscribers that the broker has never heard of.
func (r *run) newTwins(ctx context.Context, collision int, mark string) (twins, error) {
	t := collisions()[collision].twins
	tag := fmt.Sprintf("%s%06d-%s", mark, len(r.history.twinOf), r.tag)
	for _, v := range []*viewing{&t.entitled, &t.other} {
		v.subscriber = subscribers.ID(strings.ReplaceAll(string(v.subscriber), "#", tag))
	}
	r.history.twinOf[t.other], r.history.twinOf[t.entitled] = t.entitled, t.other
	// Where both are one subscriber, the second replaces the first.
	if err := r.mvpd.PutSubscriber(ctx, subscribers.Subscriber{ID: t.other.subscriber}); err != nil {
		return t, err
	}
	return t, r.mvpd.PutSubscriber(ctx, subscribers.Subscriber{ID: t.entitled.subscriber, Channels: []string{t.entitled.resource}})
}
