import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { after, test } from 'node:test';
import { eventually, openTest, start, testPage } from './support.mjs';

const browser = await start(testPage);
after(browser.stop);

const NEVER = 3_600_000;

/** A tab that saves `delay` milliseconds after a change. */
async function tab(profile, delay, version = 1) {
  const page = await openTest(profile);
  await page.evaluate((settings) => void (window.app = wasm.App.saved(...settings)), [version, delay]);
  page.add = (text) => page.evaluate((text) => app.add(text), text);
  page.notes = () => page.evaluate(() => app.notes());
  page.stored = () => page.evaluate(() => JSON.parse(localStorage.getItem('notes'))?.slices.notes);
  page.error = () => page.waitForFunction(() => app.errors()[0]).then((error) => error.jsonValue());
  return page;
}

test('a saver starts without a thread, on any storage', async () => {
  const page = await openTest(await browser.profile());
  assert.deepEqual(JSON.parse(await page.evaluate(() => wasm.saved_in_memory())).slices, { notes: ['tea'] });
});

test("a page saves when it is reloaded, with what the app's own pagehide listener dispatched", async () => {
  const profile = await browser.profile();
  const page = await tab(profile, NEVER);
  await page.add('tea');
  await page.evaluate(() => addEventListener('pagehide', () => app.add('draft')));
  assert.equal(await page.stored(), undefined);
  await page.reload();
  assert.deepEqual(await (await tab(profile, NEVER)).notes(), ['tea', 'draft']);
});

test('a page saves when it is hidden', async () => {
  const page = await tab(await browser.profile(), NEVER);
  await page.add('tea');
  // A headless tab is never hidden, so the test sends the event.
  await page.evaluate(() => document.dispatchEvent(new Event('visibilitychange', { bubbles: true })));
  assert.deepEqual(await page.stored(), ['tea']);
});

test('a full storage is reported, keeps the last save, and is tried again', async () => {
  const page = await tab(await browser.profile(), 0);
  await page.add('tea');
  await eventually(page.stored, ['tea']);
  await page.evaluate(() => {
    localStorage.setItem('ballast', 'x'.repeat(5_100_000));
    app.add('y'.repeat(200_000));
  });
  assert.equal(await page.error(), `persist failed: localStorage["notes"]: the browser's storage for this site is full`);
  assert.deepEqual(await page.stored(), ['tea']);
  await page.evaluate(() => localStorage.removeItem('ballast'));
  await eventually(async () => (await page.stored()).length, 2);
});

test('a forbidden storage is an error', async () => {
  const page = await openTest(await browser.profile());
  await page.evaluate(() => {
    // What a browser does in a sandboxed frame, or with cookies blocked.
    const get = () => {
      throw new DOMException('Access is denied for this document.', 'SecurityError');
    };
    Object.defineProperty(window, 'localStorage', { get });
  });
  await assert.rejects(page.evaluate(() => wasm.App.saved(1, 0)), /the browser forbids this site to store data/);
});

test("tabs take in each other's changes", async () => {
  const profile = await browser.profile();
  const [tabs, all] = [[await tab(profile, 0), await tab(profile, 0), await tab(profile, 0)], []];
  for (const writer of [0, 1, 1, 2, 0, 2]) {
    all.push(`note ${all.length}`);
    await tabs[writer].add(all.at(-1));
    for (const page of tabs) await eventually(page.notes, all);
  }
  for (const page of tabs) assert.deepEqual(await page.evaluate(() => app.errors()), []);
});

test('a tab with changes of its own is told, and overwrites nothing when it closes', async () => {
  const profile = await browser.profile();
  const [slow, quick] = [await tab(profile, NEVER), await tab(profile, 0)];
  await slow.add('mine');
  await quick.add('theirs');
  assert.match(await slow.error(), /not saved, since another tab or program has changed the slice "notes"/);
  assert.deepEqual(await slow.notes(), ['mine']);
  await slow.reload();
  assert.deepEqual(await slow.stored(), ['theirs']);
});

test('a tab whose save is overwritten at the same moment is told', async () => {
  const profile = await browser.profile();
  const [first, second] = [await tab(profile, 0), await openTest(profile)];
  await first.add('mine');
  await eventually(first.stored, ['mine']);
  await second.evaluate(() => {
    localStorage.setItem('notes', '{"writers":"b.1","format":1,"schema":1,"slices":{"notes":["theirs"]}}');
  });
  assert.match(await first.error(), /another tab saved at the same moment/);
  assert.deepEqual(await first.notes(), ['mine']);
});

test('the stored format opens, migrates with a backup, and an older tab cannot undo that', async () => {
  const profile = await browser.profile();
  const fixture = readFileSync(new URL('../fixtures/local-storage-format-1.json', import.meta.url), 'utf8');
  await (await openTest(profile)).evaluate((text) => localStorage.setItem('notes', text), fixture);
  const [older, newer] = [await tab(profile, 0), await tab(profile, 0, 2)];
  assert.deepEqual(await newer.notes(), ['Buy tea']);
  await older.add('lost');
  assert.match(await older.error(), /has saved schema version 2/);
  const keys = () => newer.evaluate(() => Object.keys(localStorage).sort());
  assert.deepEqual([await keys(), await newer.stored()], [['notes', 'notes.v1.bak'], ['Buy tea']]);
  await newer.evaluate(() => app.remove_backups());
  assert.deepEqual(await keys(), ['notes']);
});

test('what the app dispatches once the page is hidden is saved at once', async () => {
  const page = await tab(await browser.profile(), NEVER);
  await page.evaluate(() => {
    Object.defineProperty(document, 'visibilityState', { value: 'hidden' });
    addEventListener('visibilitychange', () => app.add('draft'));
    document.dispatchEvent(new Event('visibilitychange', { bubbles: true }));
  });
  assert.deepEqual(await page.stored(), ['draft']);
});

test('a page that is left with a full storage keeps its backups, and does not try for ever', async () => {
  const page = await tab(await browser.profile(), NEVER);
  await page.evaluate(() => {
    dispatchEvent(new Event('pagehide'));
    localStorage.setItem('notes.v0.bak', 'old');
    app.add('x'.repeat(6_000_000));
  });
  assert.match(await page.error(), /is full/);
  assert.equal(await page.evaluate(() => localStorage.getItem('notes.v0.bak')), 'old');
});

test('a crossed save is told after many page loads too', async () => {
  const profile = await browser.profile();
  const writers = Array.from({ length: 32 }, (_, index) => `${index.toString(16)}.1`);
  const store = ([writers, notes]) =>
    localStorage.setItem('notes', JSON.stringify({ writers: writers.join(' '), format: 1, schema: 1, slices: { notes } }));
  const other = await openTest(profile);
  await other.evaluate(store, [writers, []]);
  const loser = await tab(profile, 0);
  await loser.add('mine');
  await eventually(loser.stored, ['mine']);
  await other.evaluate(store, [[...writers.slice(1), 'abc.1'], ['theirs']]);
  assert.match(await loser.error(), /another tab saved at the same moment/);
  assert.deepEqual(await loser.notes(), ['mine']);
});

test('a page that comes back from the cache takes in what was saved after a clearing', async () => {
  const page = await tab(await browser.profile(), 0);
  await page.add('former user');
  await eventually(page.stored, ['former user']);
  // A headless browser keeps no page in that cache. A page gets no event for its own writes either.
  await page.evaluate(() => {
    dispatchEvent(new Event('pagehide'));
    localStorage.setItem('notes', '{"writers":"b.1","format":1,"schema":1,"slices":{"notes":["next user"]}}');
    dispatchEvent(new Event('pageshow'));
  });
  await eventually(page.notes, ['next user']);
  await page.add('tea');
  await eventually(page.stored, ['next user', 'tea']);
  assert.deepEqual(await page.evaluate(() => app.errors()), []);
});

test('data that takes most of the quota is migrated without a backup', async () => {
  const profile = await browser.profile();
  const older = await tab(profile, 0);
  await older.add('x'.repeat(3_000_000));
  await eventually(async () => (await older.stored())?.length, 1);
  await older.close();
  const newer = await tab(profile, 0, 2);
  assert.match(await newer.error(), /no room for a backup/);
  assert.equal(await newer.evaluate(() => JSON.parse(localStorage.notes).schema), 2);
});
