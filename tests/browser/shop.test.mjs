import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { eventually, launch, open, start } from './support.mjs';

const browser = await start();
const server = await launch(process.env.SHOP, [`${process.env.SITES}/shop`, '0']);
after(() => (server.stop(), browser.stop()));

/** Opens a page and waits for its wasm. The server functions that it calls are in `page.calls`. */
async function visit(profile, path) {
  const calls = [];
  profile.on('request', (request) => calls.push(...(request.url().match(/(?<=\/api\/)[a-z_]+/) ?? [])));
  // The router is the last thing to listen for clicks.
  await profile.addInitScript(() => {
    const add = window.addEventListener;
    window.addEventListener = (type, ...rest) => ((window.isHydrated ||= type === 'click'), add(type, ...rest));
  });
  const page = await open(profile, server.url + path);
  await eventually(() => page.evaluate(() => window.isHydrated), true);
  page.calls = calls;
  page.shows = (selector, ...texts) => eventually(() => page.locator(selector).allTextContents(), texts);
  return page;
}

async function logIn(page, name) {
  await page.fill('[aria-label="Your name"]', name);
  await page.click('text=Log in');
  await page.shows('#visitor', name);
}

async function saveNote(page, note) {
  await page.fill('[aria-label="Your note"]', note);
  await page.click('text=Save');
}

test('the list comes in the HTML, and the browser asks only for what the page did not have', async () => {
  const page = await visit(await browser.profile(), '/');
  assert.match(await page.response.text(), />Sencha</);
  assert.match(page.response.headers()['content-security-policy'], /'nonce-/);
  await page.fill('[type=search]', 'oo');
  await page.shows('li a', 'Oolong', 'Rooibos');
  await page.click('text=Oolong');
  await page.shows('h1', 'Oolong');
  await page.goBack();
  await page.shows('li a', 'Oolong', 'Rooibos');
  assert.equal(await page.inputValue('[type=search]'), 'oo');
  assert.deepEqual([page.calls, page.errors], [['tea'], []]);
});

test('a note shows before it is saved, is in the next page from the server, and goes with the logout', async () => {
  const profile = await browser.profile();
  const page = await visit(profile, '/teas/2');
  await logIn(page, 'reader');
  const note = '70 degrees </script><b>';

  let release;
  const released = new Promise((resolve) => (release = resolve));
  await page.route('**/api/save_note*', async (route) => (await released, route.continue()));
  await saveNote(page, note);
  await page.shows('blockquote.saving', note);
  release();
  await page.shows('blockquote:not(.saving)', note);
  assert.equal(await page.inputValue('[aria-label="Your note"]'), note);

  const list = await visit(profile, '/');
  await list.shows('q', note);
  const stranger = await visit(await browser.profile(), '/');
  assert.doesNotMatch(await stranger.response.text(), /reader|degrees/);

  await list.click('text=Log out');
  await list.shows('header button', 'Log in');
  await list.shows('li a', 'Assam', 'Sencha', 'Oolong', 'Rooibos');
  await list.shows('q');
  assert.deepEqual([page.errors, list.errors, stranger.errors], [[], [], []]);
});

test('a note that the server refuses is taken back, with the reason', async () => {
  const page = await visit(await browser.profile(), '/teas/1');
  await saveNote(page, 'With milk');
  await page.shows('.error', 'Log in to keep notes.');
  await page.shows('blockquote:not(.saving)', 'None yet.');
  // Chromium logs each reply that has an error's status.
  assert.deepEqual(page.errors.filter((error) => !error.includes('status of 500')), []);
});

test('the basket is back after a reload, which the server knows nothing of', async () => {
  const page = await visit(await browser.profile(), '/teas/1');
  assert.equal(await page.title(), 'Assam');
  await page.dblclick('text=Add a tin');
  await page.shows('#basket', 'Basket: 2');
  await page.reload();
  await page.shows('#basket', 'Basket: 2');
  assert.deepEqual([page.calls, page.errors], [[], []]);
});

test('a tea that does not exist has the status 404, and the browser agrees without asking', async () => {
  for (const path of ['/teas/99', '/teas/green', '/nowhere']) {
    const page = await visit(await browser.profile(), path);
    await page.shows('h1', 'Not on our shelves');
    const errors = page.errors.filter((error) => !error.includes('status of 404'));
    assert.deepEqual([page.response.status(), page.calls, errors], [404, [], []], path);
  }
});

test('the server has written no warning and no panic', () => assert.deepEqual(server.errors, []));
