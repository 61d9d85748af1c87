import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { eventually, launch, open, start } from './support.mjs';

const browser = await start();
const server = await launch(process.env.FULLSTACK, [process.env.SITES]);
after(() => (server.stop(), browser.stop()));

const PAGES = [
  'leptos/out-of-order',
  'leptos/partially-blocked',
  'leptos/in-order',
  'leptos/async',
  'dioxus/whole',
  'dioxus/streamed',
  'yew/whole',
];
const ASKED_BY_THE_SERVER = { greeting: 1, hours: 1, reply: 1, retried: 2, time: 1 };
let visitors = 0;

/** A new visitor, with ways to look at the backend's books. */
async function visitor() {
  const [name, profile] = [`v${++visitors}`, await browser.profile()];
  await profile.addCookies([{ name: 'visitor', value: name, url: server.url }]);
  // A debug build of Dioxus looks for its development server.
  await profile.routeWebSocket(/_dioxus/, () => {});
  return {
    name,
    profile,
    asked: async () => {
      const { late, ...asked } = await (await profile.request.get(`${server.url}/asked`)).json();
      return asked;
    },
    hold: (question, isHeld) => profile.request.post(`${server.url}/hold/${question}/${isHeld}`),
  };
}

async function hydrate(page, path) {
  await page.evaluate(async (path) => {
    window.served = [...document.querySelectorAll('#main h1, #main #invalidate')];
    window.fallbacks = 0;
    const count = (records) => records.flatMap((record) => [...record.addedNodes]).filter((node) => node.nodeName === 'S');
    new MutationObserver((records) => (fallbacks += count(records).length)).observe(main, { childList: true, subtree: true });
    const wasm = await import(path.startsWith('dioxus') ? '/fullstack/dioxus.js' : '/fullstack/app.js');
    await wasm.default();
    wasm.hydrate(path.split('/')[0], path.endsWith('plain'));
  }, path);
}

const shows = (page, selector, ...texts) =>
  eventually(async () => [await page.locator(`#main ${selector}`).allTextContents(), page.errors], [texts, []]);

for (const path of PAGES.flatMap((path) => [path, `${path}/plain`])) {
  const isPlain = path.endsWith('plain');

  test(`${path} hydrates from what the server rendered, and asks again only for stale data`, async () => {
    const { name, profile, asked } = await visitor();
    const page = await open(profile, `${server.url}/${path}`);
    await hydrate(page, path);

    await shows(page, '#time', `time 2 for ${name}`);
    await shows(page, '#greeting', `greeting 1 for ${name}`);
    await shows(page, '#reply', `reply 1 for ${name}`);
    await shows(page, '#retried', `retried 2 for ${name}`);
    await shows(page, ':is(#hours, #hours-again)', 'closed until 9', 'closed until 9');
    if (path !== 'yew/whole/plain') {
      await shows(page, ':is(#glance, #late-glance) b', `greeting 1 for ${name}`, `greeting 1 for ${name}`);
    }
    if (!isPlain) {
      const notes = [`notes 1 for ${name}`, `NOTES 1 FOR ${name.toUpperCase()}`];
      await shows(page, ':is(#early, #late) li', ...notes, ...notes);
      await shows(page, 'h1', `${name} </script><script>window.injected = 1</script><!-- \u2028\\u003c has 1 view`);
    }
    assert.deepEqual(await asked(), { ...ASKED_BY_THE_SERVER, time: 2, ...(isPlain ? {} : { notes: 1 }) });

    await page.click('#invalidate');
    await shows(page, '#greeting', `greeting 2 for ${name}`);
    const facts = await page.evaluate(() => [served.every((node) => node.isConnected), fallbacks, window.injected]);
    assert.deepEqual([facts, page.errors, server.errors], [[true, 0, undefined], [], []]);
  });

  if (isPlain) continue;

  test(`${path} restores a slice from localStorage once it has hydrated`, async () => {
    const { profile } = await visitor();
    const first = await open(profile, `${server.url}/${path}`);
    await hydrate(first, path);
    await shows(first, '#late-shade', 'light');
    await eventually(async () => (await first.textContent('#time')).startsWith('time 2'), true);
    await first.click('#toggle');
    await eventually(() => first.evaluate(() => /"is_dark": ?true/.test(localStorage.theme)), true);

    const second = await open(profile, `${server.url}/${path}`);
    assert.equal(await second.textContent('#toggle'), 'light');
    await hydrate(second, path);
    await shows(second, ':is(#toggle, #late-shade) b', 'dark', 'dark');
    assert.deepEqual([first.errors, second.errors], [[], []]);
  });
}

for (const [path, question] of [['dioxus/streamed', 'notes'], ['yew/whole', 'late']]) {
  test(`in ${path}, a part that hydrates after a dispatch then shows the new state`, async () => {
    const { name, profile, hold } = await visitor();
    await hold(question, true);
    const page = await open(profile, `${server.url}/${path}`, { waitUntil: 'commit' });
    await page.waitForFunction(() => document.querySelector('#toggle') && (location.href.includes('yew') || window.initial_dioxus_hydration_data));
    await hydrate(page, path);
    await shows(page, '#time', `time 2 for ${name}`);
    await page.click('#toggle');
    await shows(page, '#toggle', 'dark');

    await hold(question, false);
    await shows(page, '#late-shade b', 'dark');
    const notes = [`notes 1 for ${name}`, `NOTES 1 FOR ${name.toUpperCase()}`];
    await shows(page, ':is(#early, #late) li', ...notes, ...notes);
    assert.deepEqual(page.errors, []);
  });
}

test('in dioxus/streamed, the browser does not ask for what the server is still waiting for', async () => {
  const { name, profile, hold, asked } = await visitor();
  await hold('reply', true);
  const page = await open(profile, `${server.url}/dioxus/streamed`, { waitUntil: 'commit' });
  await page.waitForFunction(() => window.initial_dioxus_hydration_data);
  await hydrate(page, 'dioxus/streamed');
  await shows(page, '#time', `time 2 for ${name}`);
  await hold('reply', false);
  await shows(page, '#reply', `reply 1 for ${name}`);
  assert.deepEqual([(await asked()).reply, page.errors], [1, []]);
});

/** Each case's text once it has hydrated, and how often the server and the browser together asked. */
const CASES = {
  'leptos/case/child-under-show': ['second 1 for @', { first: 1, second: 1 }],
  'leptos/case/child-that-is-not-kept': ['unkept 1 for @', { first: 1, unkept: 1 }],
  'leptos/case/memo-above-the-boundary': ['first 1 for @', { first: 1 }],
  'leptos/case/argument-from-the-browser': ['first 1 for @second 1 for @', { first: 1, second: 1 }],
  'leptos/case/thunk-with-no-boundary': ['2', { notes: 1 }],
  'leptos/case/prefetch': ['first 1 for @', { first: 1 }],
  'leptos/case/lazy-route': ['has 1 view, false', { notes: 1 }],
  'dioxus/case/new-boundary': ['first 1 for @', { first: 1 }],
  'dioxus/case/new-child': ['first 1 for @', { first: 1 }],
  'dioxus/case/thunk-with-no-selector': ['2', { first: 1, notes: 1 }],
  'dioxus/case/argument-that-differs': ['second 1 for @', { first: 1, second: 1 }],
};

for (const [path, [text, requests]] of Object.entries(CASES)) {
  test(`${path} ends with its data, and asks for each part once`, async () => {
    const { name, profile, asked } = await visitor();
    await profile.addInitScript(() => (localStorage.theme = '{"format":1,"schema":1,"slices":{"theme":{"is_dark":true}}}'));
    const page = await open(profile, `${server.url}/${path}`);
    await page.evaluate(async (path) => {
      const wasm = await import(path.startsWith('dioxus') ? '/fullstack/dioxus.js' : '/fullstack/app.js');
      await wasm.default();
      wasm.hydrate_case(path.split('/').pop());
      await new Promise((resolve) => setTimeout(resolve));
    }, path);
    if (path.includes('/new-')) await page.dispatchEvent('button', 'click');
    const expected = [text.replaceAll('@', name), requests, [], []];
    await eventually(async () => [(await page.innerText('body')).trim(), await asked(), page.errors, server.errors], expected);
  });
}

test('in Leptos, the HTML always holds what a memo or a child that is made late shows', async () => {
  for (const name of ['child-under-show', 'child-that-is-not-kept', 'memo-above-the-boundary']) {
    for (let round = 0; round < 20; round++) {
      const response = await fetch(`${server.url}/leptos/case/${name}`, { headers: { cookie: `visitor=v${++visitors}` } });
      assert.match(await response.text(), />\w+ 1 for v/, name);
    }
  }
});

test('in Dioxus, a response ends though a thunk changes the argument of a part that has been sent', async () => {
  const { name, asked, hold } = await visitor();
  await hold('notes', true);
  const response = await fetch(`${server.url}/dioxus/case/argument-that-changes`, { headers: { cookie: `visitor=${name}` } });
  let html = '';
  for await (const part of response.body.pipeThrough(new TextDecoderStream())) {
    html += part;
    if (html.includes('first 1')) await hold('notes', false);
  }
  assert.match(html, /<\/html>/);
  assert.deepEqual(await asked(), { first: 1, notes: 1 });
});
