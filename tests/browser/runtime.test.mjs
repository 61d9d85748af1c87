import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { eventually, openTest, start, testPage } from './support.mjs';

const browser = await start(testPage);
after(browser.stop);

async function app() {
  const page = await openTest(await browser.profile());
  await page.evaluate(() => void (window.app = wasm.App.unsaved()));
  return page;
}

const notes = (page) => () => page.evaluate(() => app.notes());

for (const timer of ['JavaScript', 'tokio']) {
  test(`a listener on a Store is debounced by the ${timer} timer, and awaits a promise`, async () => {
    const page = await app();
    await page.evaluate((timer) => {
      let runs = 0;
      app.listen(timer, async () => `answer ${++runs}`);
      ['a?', 'b?'].forEach((text) => app.add(text));
    }, timer);
    await eventually(notes(page), ['a?', 'b?', 'answer 1']);
    assert.deepEqual(page.errors, []);
  });
}

test('a Store spawns a thunk that awaits a promise', async () => {
  const page = await app();
  await page.evaluate(() => app.fetch(tick(10).then(() => 'tea')));
  await eventually(notes(page), ['tea']);
});

for (const place of ['a reducer', 'a read', 'a batch', 'a transaction', 'a watcher']) {
  test(`after a panic in ${place}, the next dispatch names that as the cause`, async () => {
    const page = await app();
    await assert.rejects(page.evaluate((place) => app.panic_in(place), place), /unreachable/);
    await assert.rejects(page.evaluate(() => app.add('next')), /unreachable/);
    assert.match(page.errors.at(-1), /this store was in use when an earlier panic aborted/);
  });
}

test('a panic elsewhere leaves the store usable, from its watchers too', async () => {
  const page = await app();
  await assert.rejects(page.evaluate(() => app.panic_in('the app')), /unreachable/);
  await page.evaluate(() => (app.echo(), app.add('hello?')));
  await eventually(notes(page), ['hello?', 'echo']);
});
