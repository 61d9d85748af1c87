import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { after, test } from 'node:test';
import { EXTENSION, eventually, open, start } from './support.mjs';

const browser = await start();
let server;
after(() => (server.kill(), browser.stop()));

async function serve(port) {
  server = spawn(process.env.BLOG, ['--serve', `${process.env.SITES}/blog`, port], { stdio: ['ignore', 'pipe', 'inherit'] });
  const [url] = await once(createInterface(server.stdout), 'line');
  return new URL(url);
}

test('the blog pages, edits optimistically, outlives its server, and shows in DevTools', async () => {
  const [url, profile] = [await serve(0), await browser.profile()];
  await profile.addInitScript({ path: EXTENSION });
  await profile.addInitScript(() => {
    window.rows = [];
    addEventListener('message', ({ data }) => data.type === 'ACTION' && rows.push(data));
  });
  const page = await open(profile, url.href);
  const lists = (titles) => eventually(() => page.locator('li').allTextContents(), titles);
  const shows = (selector, text) => eventually(() => page.locator(selector).allTextContents(), text ? [text] : []);
  // Waits for these actions of the cache, after the last `first`.
  const follow = (first, ...later) =>
    eventually(async () => {
      const types = await page.evaluate(() => rows.map((row) => JSON.parse(row.action).action.type));
      const start = types.lastIndexOf(`blog/${first}`);
      return later.filter((type) => start < 0 || !types.includes(`blog/${type}`, start));
    }, []);
  await lists(['Reducers', 'Selectors']);
  await page.click('text=More');
  await page.click('text=Thunks');
  await shows('article p:not(.notice)', 'All about thunks.');

  // An edit's request is held back, so what shows meanwhile is the optimistic edit.
  let hold;
  await page.route('**/posts/3', (route) => (route.request().method() === 'GET' ? route.continue() : hold(route)));
  const retitle = async (title) => {
    const request = new Promise((resolve) => (hold = resolve));
    await page.fill('input', title);
    await page.click('text=Save');
    await shows('article.pending h2', title);
    await lists(['Reducers', 'Selectors', title, 'Tags']);
    await (await request).continue();
    await page.waitForSelector('article:not(.pending)');
  };
  await retitle('Tags');
  await shows('.notice', 'Not saved: another post has that title');
  await lists(['Reducers', 'Selectors', 'Thunks', 'Tags']);
  await page.screenshot({ path: `${process.env.SITES}/blog.png` });
  await retitle('Effects');
  await lists(['Reducers', 'Selectors', 'Effects', 'Tags']);

  // Focus and reconnecting join a request that is open, so each waits until none is.
  await follow('edit_post_fulfilled', 'post_fulfilled', 'posts_fulfilled');
  server.kill();
  await once(server, 'exit');
  await page.evaluate(() => dispatchEvent(new Event('focus')));
  await shows('.error', 'the server cannot be reached');
  await retitle('Lost');
  await shows('.notice', 'Not saved: the server cannot be reached');
  await lists(['Reducers', 'Selectors', 'Effects', 'Tags']);

  // A new server starts from its first posts again.
  await follow('edit_post_fulfilled', 'post_rejected', 'posts_rejected');
  await serve(url.port);
  await profile.setOffline(true);
  await profile.setOffline(false);
  await lists(['Reducers', 'Selectors', 'Thunks', 'Tags']);
  await shows('.error', undefined);
  await shows('h2', 'Thunks');

  const rows = await page.evaluate(() => rows);
  assert(rows.some((row) => JSON.parse(row.action).action.type === 'blog/edit_post_rejected'));
  assert(rows.some((row) => JSON.parse(row.payload).blog.post[0]?.optimistic?.title === 'Effects'));
  assert.deepEqual(page.errors.filter((error) => !error.startsWith('Failed to load resource')), []);
});

/** A page on a new server with the first post open, and the answers that it gets from then on. */
async function openFirstPost() {
  server?.kill();
  const [url, profile] = [await serve(0), await browser.profile()];
  const page = await open(profile, url.href);
  const shows = (selector, text) => eventually(() => page.locator(selector).allTextContents(), [text]);
  await page.click('text=Reducers');
  await shows('h2', 'Reducers');
  await shows('.status', 'Up to date');
  const answers = [];
  page.on('response', (response) => answers.push(`${response.status()} ${new URL(response.url()).pathname}`));
  const cause = async (trouble) => {
    await page.click(`text=${trouble}`);
    await eventually(() => answers.splice(0), ['200 /trouble']);
    await shows('.status', 'Up to date');
  };
  const retitle = async (title) => {
    await page.fill('input', title);
    await page.click('button:text("Save")');
  };
  return { profile, page, answers, shows, cause, retitle };
}

test('the blog renews an expired token once for all its requests', async () => {
  const { page, answers, cause } = await openFirstPost();
  await cause('Expire the token');
  await page.evaluate(() => dispatchEvent(new Event('focus')));
  await eventually(() => answers.toSorted(), ['200 /pages/0', '200 /posts/1', '200 /token', '401 /pages/0', '401 /posts/1']);
});

test('the blog sends an edit again once the pause that a 429 asked for is over', async () => {
  const { page, answers, shows, cause, retitle } = await openFirstPost();
  await cause('Throttle the server');
  // The page's long timers are held, so that the test sees the pause without waiting for it.
  await page.evaluate(() => {
    const real = setTimeout;
    window.timers = new Map();
    window.setTimeout = (run, time) => (time >= 100 ? (timers.set(time, run), 0) : real(run, time));
  });
  await retitle('Patience');
  await eventually(() => page.evaluate(() => timers.has(2000)), true);
  assert.deepEqual(answers, ['429 /posts/1']);
  await page.evaluate(() => timers.get(2000)());
  await shows('.status', 'Up to date');
  await shows('h2', 'Patience');
});

test('the blog keeps edits that are made offline, warns of them, and sends them in order', async () => {
  const { profile, page, shows, retitle } = await openFirstPost();
  const sent = [];
  page.on('request', (request) => request.method() === 'PUT' && sent.push(request.postDataJSON()));
  const warns = () => page.evaluate(() => !dispatchEvent(new Event('beforeunload', { cancelable: true })));
  await profile.setOffline(true);
  await eventually(() => page.evaluate(() => navigator.onLine), false);
  await retitle('Drafts');
  await retitle('Actions');
  await shows('.status', 'Edits that wait for the network: 2');
  await shows('h2', 'Actions');
  assert.deepEqual([sent, await warns()], [[], true]);

  await profile.setOffline(false);
  await shows('.status', 'Up to date');
  assert.deepEqual([sent, await warns()], [['Drafts', 'Actions'], false]);
  await page.reload();
  await eventually(() => page.locator('li').allTextContents(), ['Actions', 'Selectors']);
});
