import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { EXTENSION, eventually, openTest, start, testPage } from './support.mjs';

const browser = await start(testPage);
after(browser.stop);

/** A page with the extension's real page script. The test stands in for its content script. */
async function withExtension() {
  const profile = await browser.profile();
  await profile.addInitScript({ path: EXTENSION });
  const page = await openTest(profile);
  await page.evaluate(() => {
    window.sent = [];
    addEventListener('message', ({ data }) => data.source === '@devtools-page' && sent.push(data));
  });
  page.next = (type) =>
    page
      .waitForFunction((type) => {
        const index = sent.findIndex((message) => message.type === type);
        return index >= 0 && sent.splice(0, index + 1).pop();
      }, type)
      .then((message) => message.jsonValue());
  page.command = (message) =>
    page.evaluate((message) => postMessage({ source: '@devtools-extension', id: '1', ...message }), message);
  page.control = (payload) => page.command({ type: 'DISPATCH', payload });
  return page;
}

const states = (message) => JSON.parse(message.computedStates).map(({ state }) => state.notes);

test('the extension gets the history, and its controls work', async () => {
  const page = await withExtension();
  const notes = () => page.evaluate(() => app.notes());
  await page.evaluate(() => void (window.app = wasm.App.unsaved()));
  const { libConfig } = await page.next('INIT');
  assert.deepEqual([libConfig.name, libConfig.features.skip, libConfig.features.reorder], ['Notes', true, undefined]);
  assert.deepEqual(states(await page.next('STATE')), [[]]);

  await page.evaluate(() => app.add('a'));
  const row = await page.next('ACTION');
  assert.deepEqual(JSON.parse(row.action).action, { type: 'notes/add', payload: 'a' });
  assert.deepEqual([JSON.parse(row.payload), row.maxAge], [{ notes: ['a'] }, 4]);
  assert(Math.abs(JSON.parse(row.action).timestamp - Date.now()) < 60_000);
  await page.command({ type: 'ACTION', payload: "{ type: 'notes/add', payload: 'b' }" });
  await eventually(notes, ['a', 'b']);

  await page.control({ type: 'JUMP_TO_ACTION', actionId: 1 });
  await eventually(notes, ['a']);
  await page.command({ type: 'STOP', id: undefined });
  await eventually(notes, ['a', 'b']);
  const whole = await page.next('STATE');

  await page.control({ type: 'TOGGLE_ACTION', id: 1 });
  assert.deepEqual(states(await page.next('STATE')), [[], [], ['b']]);
  await page.control({ type: 'RESET' });
  await eventually(notes, []);
  const [actionsById, computedStates] = [whole.actionsById, whole.computedStates].map((text) => JSON.parse(text));
  await page.command({ type: 'IMPORT', state: JSON.stringify({ ...whole.payload, actionsById, computedStates }) });
  await eventually(notes, ['a', 'b']);

  await page.command({ type: 'IMPORT', state: '{' });
  assert.match((await page.next('ERROR')).payload, /Not an exported history/);
  await page.control({ type: 'LOCK_CHANGES', status: true });
  assert((await page.next('STATE')).payload.isLocked);
  assert.match(await page.evaluate(() => (app.add('c'), app.errors()[0])), /DevTools has locked the store/);

  await page.evaluate(() => (app.free(), tick()));
  await page.control({ type: 'RESET' });
  await page.evaluate(() => settle());
  assert.deepEqual(page.errors, []);
});

test('a LocalStore shows too', async () => {
  const page = await withExtension();
  await page.evaluate(() => void (window.notes = wasm.local_store()));
  await page.next('STATE');
  await page.command({ type: 'ACTION', payload: '{"type":"notes/add","payload":"a"}' });
  assert.deepEqual(JSON.parse((await page.next('ACTION')).payload), { notes: ['a'] });
  assert.deepEqual(await page.evaluate(() => notes()), ['a']);
});

test('the state is cloned only if the extension is there', async () => {
  const clones = (page) => page.evaluate(() => (wasm.App.unsaved().add('a'), wasm.clones()));
  assert.equal(await clones(await openTest(await browser.profile())), 0);
  assert.equal(await clones(await withExtension()), 2);
});
