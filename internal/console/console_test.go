//go:build integration

package console_test

import (
	"context"
	"encoding/json"
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"github.com/graphver/graphver/internal/guard"
	"github.com/graphver/graphver/internal/server"
	"github.com/graphver/graphver/internal/server/servertest"
	"github.com/graphver/graphver/internal/testkit/memdeploy"
)

func TestConsole(t *testing.T) {
	browser := startChromium(t)
	for name, test := range map[string]func(*testing.T, context.Context){
		"timeline": testTimeline, "failure": testFailure, "diff": testDiffAndHistory, "query": testQuery, "text": testTextStaysText, "token": testToken,
	} {
		t.Run(name, func(t *testing.T) { test(t, browser) })
	}
}

func rows(from, to int, row func(i int) string) (lines string) {
	for i := from; i < to; i++ {
		lines += row(i) + "\n"
	}
	return lines
}

// weeks returns a history in which version 4 removes far too much and is rolled
// back, and version 7 is held.
func weeks(t *testing.T) *memdeploy.Deployment {
	d := memdeploy.New(t, 3)
	account := func(i int) string {
		return fmt.Sprintf(`{"id":"a%d","label":"account","balance":%[1]d}`+"\n"+`{"from":"a%[1]d","to":"a%d","label":"pays"}`, i, i%97)
	}
	d.Ingest("week00", rows(0, 2000, account))
	for week := 1; week <= 7; week++ {
		removals, publish := 8+week, d.Ingest
		switch week {
		case 4:
			removals = 130
		case 7:
			publish = d.Hold
		}
		publish(fmt.Sprintf("week%02d", week), rows(2000+100*week, 2030+100*week+week*7%20, account)+
			rows(0, 40+week*13%30, func(i int) string { return fmt.Sprintf(`{"id":"a%d","balance":%d}`, i, 1000*week+i) })+
			rows(200*week, 200*week+removals, func(i int) string { return fmt.Sprintf(`{"id":"a%d","op":"removed"}`, i) }))
		if week == 4 {
			d.Rollback(3)
		}
	}
	return d
}

func testTimeline(t *testing.T, browser context.Context) {
	d := weeks(t)
	p := openTab(t, browser, servertest.Start(t, d).URL)
	p.shows("#replica", "Serving version 6 · no lag")
	p.shows(".notice", "Version 7 is held for approval", "graphver activate 7")
	p.shows("tr.head", "ACTIVE", "week06")
	p.shows("tr", "ROLLED_BACK", "DELETED", "2,000")
	p.await(`[...document.querySelectorAll(".column.odd span")].map((e) => e.textContent).join() === "4"`)
	p.fits("versions")

	d.Activate(7)
	p.shows("tr.head", "week07")
	d.TableDown.Store(true)
	p.shows("#trouble", "This replica is stale", "cut off")
	p.press("#version-7", kb.Enter)
	p.shows("h2", "From version 6 to version 7")
}

func testFailure(t *testing.T, browser context.Context) {
	d := memdeploy.New(t, 3)
	p := openTab(t, browser, servertest.Start(t, d).URL)
	p.shows(".notice", "Nothing has been published yet")
	d.Ingest("week0", `{"id":"a"}`)
	d.Break("week1", `{"id":"b"}`)
	p.shows(".notice", "Version 1 ", "graphver ingest")
	d.Hold("week2", `{"id":"c"}`)
	p.shows(".notice.bad", "Version 1 failed", d.Current().Entries[1].Reason, "graphver ingest")
	p.fits("failed")
}

func testDiffAndHistory(t *testing.T, browser context.Context) {
	p := openTab(t, browser, servertest.Start(t, weeks(t)).URL)
	p.shows("h2", "Versions")
	p.press(`nav [href="#diff"]`, kb.Enter)
	p.shows("h2", "From version 5 to version 6")
	p.press("#from", kb.ArrowDown+kb.ArrowDown)
	p.press("#op", "u")
	p.press("#compare", kb.Enter)
	p.shows("h2", "From version 3 to version 6")
	p.shows("dd", "3000 → 6000")
	p.fits("diff")
	p.press("#next", kb.Enter)
	p.shows(".pager", "51 to 58 of 58")
	p.press("td a", kb.Enter)
	p.shows("h2", "History of a54")
	p.shows("tr", "week00", "2054 → 6054")
	p.fits("history")
}

func testQuery(t *testing.T, browser context.Context) {
	p := openTab(t, browser, servertest.Start(t, servertest.Social(t)).URL+"/#query")
	p.shows("label", "Query")
	p.fill("#text", "g.V(")
	p.press("#run", kb.Enter)
	p.shows("#results", "That did not work", "column")
	p.fill("#text", "g.inject(9007199254740993, 1.0d)")
	p.press("#run", kb.Enter)
	p.shows("#results td", "9007199254740993", "1.0")

	p.fill("#text", "MATCH (a)-[:knows]->(b) RETURN a, b.age AS age")
	p.press("#language", "C")
	p.press("#version", "1")
	p.press("#run", kb.Enter)
	p.shows("#results", "2 results from version 1", "41")
	p.shows(".node", "Alice")
	p.press(".node", kb.Enter)
	p.shows(".node.added", "Dave")
	p.shows(".node.removed", "Carl")
	p.shows(".node.updated", "Bob")
	p.shows(".edge.removed", "owns")
	p.await(`new Set([...document.querySelectorAll(".node circle")].map((e) => getComputedStyle(e).fill)).size === 4`)
	p.await(`document.activeElement.matches(".node.centre")`)
	p.fits("query")
}

func testTextStaysText(t *testing.T, browser context.Context) {
	const markup = `"><b id=planted>&amp;</b>`
	text, _ := json.Marshal(markup + strings.Repeat("w", 200))
	d := memdeploy.New(t, 3)
	d.Ingest(markup, fmt.Sprintf(`{"id":%s,"label":%[1]s,"properties":{%[1]s:%[1]s,"__proto__":1}}`+"\n"+`{"from":%[1]s,"to":%[1]s,"label":%[1]s}`, text))
	c, id := servertest.Start(t, d), url.QueryEscape(markup+strings.Repeat("w", 200))
	for i, page := range []string{"versions", "diff", "history?id=" + id, "query?node=" + id} {
		p := openTab(t, browser, c.URL+"/#"+page)
		p.shows("#page", markup)
		if strings.HasPrefix(page, "query") {
			p.press("#run", kb.Enter)
			p.shows("#results th", markup, "__proto__")
			p.shows(".node", markup)
		}
		p.await(`!document.getElementById("planted")`)
		p.await(`performance.getEntriesByType("resource").every(({ name }) => name.startsWith(location.origin))`)
		p.await(`(() => { try { document.body.innerHTML = "<i></i>"; return false } catch { return true } })()`)
		p.fits(fmt.Sprint("text", i))
	}
	if policy := c.Get("/").Header.Get("Content-Security-Policy"); !strings.HasPrefix(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
		t.Errorf("the policy is %q", policy)
	}
}

func testToken(t *testing.T, browser context.Context) {
	p := openTab(t, browser, servertest.Start(t, servertest.Social(t), func(o *server.Options) { o.Policy = guard.Policy{ReadToken: "secret"} }).URL)
	p.shows("#replica", "Not signed in")
	p.press("#token", "wrong"+kb.Enter)
	p.shows("#sign-in", "That token was refused")
	p.await(`!document.body.innerText.includes("week")`)
	p.fits("token")
	p.press("#token", "secret"+kb.Enter)
	p.shows("tr.head", "week2")
}
