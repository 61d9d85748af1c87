// Usage: node drive.mjs CHROMIUM APP
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import http from 'node:http';
import net from 'node:net';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { openDevTools } from './ui.mjs';

const [chromium, appPath] = process.argv.slice(2);
const children = [];
process.on('exit', () => children.forEach((child) => child.kill()));

/** Starts a program, and returns it with a function that waits for its next line. */
function start(command, args, seconds) {
  const child = spawn(command, args, { stdio: ['pipe', 'pipe', 'inherit'] });
  children.push(child);
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const nextLine = async () => {
    const late = new Promise((resolve) => setTimeout(resolve, seconds * 1000, { done: true }).unref());
    const { value, done } = await Promise.race([lines.next(), late]);
    assert(!done, `${command} printed nothing more`);
    return value;
  };
  return [child, nextLine];
}

const probe = net.createServer().listen(0, '127.0.0.1');
await once(probe, 'listening');
const { port } = probe.address();
await once(probe.close(), 'close');

// The app starts first, and the UI last: both have to catch up.
const [app, nextValue] = start(appPath, [port], 30);
const add = (amount) => app.stdin.write(`${amount}\n`);
const expectValue = async (value) => assert.equal(await nextValue(), String(value));
add(1);
await expectValue(1);

const [, serverLine] = start(fileURLToPath(new URL('../../devtools/serve', import.meta.url)), [port], 900);
while (!(await serverLine()).startsWith('Open http'));
const { browser, page, row } = await openDevTools(chromium, port);

const press = (label) => page.locator(`button[aria-label="${label}"]`).click();
async function pressOnRow(id, label) {
  await row(id).hover();
  await row(id).getByText(label, { exact: true }).click();
}
async function dispatch(text) {
  await page.locator('.CodeMirror, .cm-content').last().click();
  await page.keyboard.press('ControlOrMeta+A');
  await page.keyboard.insertText(text);
  await page.getByRole('button', { name: 'Dispatch', exact: true }).click();
}

const checks = {
  async 'a late UI shows the history, and then new actions'() {
    await row(1).getByText('counter/add').waitFor();
    add(10);
    await expectValue(11);
    await row(2).getByText('counter/add').waitFor();
  },
  async 'Jump changes the state'() {
    await pressOnRow(1, 'Jump');
    await expectValue(1);
    await pressOnRow(2, 'Jump');
    await expectValue(11);
  },
  async 'the Dispatcher changes the state, and shows an error'() {
    await press('Show dispatcher');
    await dispatch("{ type: 'counter/add', payload: 100 }");
    await expectValue(111);
    await dispatch("{ type: 'counter/nope' }");
    await page.getByText('unknown action type').waitFor();
  },
  async 'Skip and Sweep rewrite the history'() {
    await pressOnRow(2, 'Skip');
    await expectValue(101);
    await page.getByRole('button', { name: /disabled actions/ }).click();
    await row(2).waitFor({ state: 'detached' });
  },
  async 'Export, Reset and Import bring the state back'() {
    const [download] = await Promise.all([page.waitForEvent('download'), press('Export to a file')]);
    const exported = await readFile(await download.path());
    await page.getByRole('button', { name: /^Reset/ }).click();
    await expectValue(0);
    await page.locator('input[type=file]').setInputFiles({ name: 'state.json', mimeType: 'application/json', buffer: exported });
    await expectValue(101);
  },
  async 'Lock and Pause take hold'() {
    await press('Lock changes');
    await press('Unlock changes');
    await press('Pause recording');
    await press('Start recording');
  },
  async 'the server refuses a foreign page'() {
    const headers = { Origin: 'http://example.com', Connection: 'Upgrade', Upgrade: 'websocket' };
    const [response] = await once(http.get({ host: '127.0.0.1', port, path: '/socketcluster/', headers }), 'response');
    assert.equal(response.statusCode, 403);
  },
};

try {
  for (const [name, check] of Object.entries(checks)) {
    await check();
    console.log(`ok: ${name}`);
  }
  console.log(`devtools: ${Object.keys(checks).length} passed, 0 failed`);
} finally {
  await browser.close();
}
process.exit(0);
