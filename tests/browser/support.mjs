import { deepStrictEqual } from 'node:assert';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import http from 'node:http';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright-core';

/** The real page script of the Redux DevTools extension. */
export const EXTENSION = fileURLToPath(
  new URL('./node_modules/electron-devtools-vendor/extensions/redux-devtools/page.bundle.js', import.meta.url),
);

const TYPES = { '.css': 'text/css', '.js': 'text/javascript', '.wasm': 'application/wasm' };

/**
 * Serves the built sites on loopback, and starts a browser that can reach nothing else.
 * `generate` may answer a path with a page.
 */
export async function start(generate = () => undefined) {
  const server = http.createServer(async (request, response) => {
    const { pathname } = new URL(request.url, 'http://127.0.0.1');
    try {
      const body = (await generate(pathname)) ?? (await readFile(path.join(process.env.SITES, pathname)));
      response.setHeader('content-type', TYPES[path.extname(pathname)] ?? 'text/html; charset=utf-8');
      // These two give `performance.now` its full precision.
      response.setHeader('cross-origin-opener-policy', 'same-origin');
      response.setHeader('cross-origin-embedder-policy', 'require-corp');
      response.end(body);
    } catch {
      response.writeHead(404).end();
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM || execFileSync('sh', ['-c', 'command -v chromium']).toString().trim(),
    args: ['--disable-gpu', '--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
  const baseURL = `http://127.0.0.1:${server.address().port}`;
  return {
    /** A new profile, with its own storage. */
    profile: () => browser.newContext({ baseURL, viewport: { width: 700, height: 520 } }),
    stop: async () => {
      await browser.close();
      server.close();
    },
  };
}

/** Starts a server that prints its address first. What it writes to stderr is in `errors`. */
export async function launch(command, args) {
  const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'] });
  const errors = [];
  createInterface(child.stderr).on('line', (line) => errors.push(line));
  const [url] = await once(createInterface(child.stdout), 'line');
  return { url, errors, stop: () => child.kill() };
}

/** Opens a tab, and collects its errors in `page.errors`. */
export async function open(profile, url, options) {
  const page = await profile.newPage();
  page.errors = [];
  page.on('pageerror', (error) => page.errors.push(error.message));
  page.on('console', (message) => message.type() === 'error' && page.errors.push(message.text()));
  page.response = await page.goto(url, options);
  return page;
}

/** The page `/test/NAME` has the exports of the test pages as `wasm`, and the server's markup for NAME. */
export async function testPage(pathname) {
  const name = pathname.match(/^\/test\/(\w*)$/)?.[1];
  if (name === undefined) return undefined;
  const body = name && (await readFile(`${process.env.SITES}/pages/${name}.body`));
  return `<!doctype html><link rel="icon" href="data:,">
    <script type="module">
      import start, * as wasm from '/pages/pages.js';
      window.tick = (delay = 0) => new Promise((resolve) => setTimeout(resolve, delay));
      // Turns of the event loop, unlike milliseconds, let the same work finish on any machine.
      window.settle = async () => { for (let turn = 0; turn < 20; turn++) await tick(); };
      window.wasm = wasm;
      window.started = start();
    </script>${body}`;
}

export async function openTest(profile, name = '') {
  const page = await open(profile, `/test/${name}`);
  await page.evaluate(() => started.then(() => {}));
  return page;
}

/** Waits until `read` gives `expected`. */
export async function eventually(read, expected) {
  for (const deadline = Date.now() + 15000; ; ) {
    try {
      return deepStrictEqual(await read(), expected);
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await new Promise((resolve) => setTimeout(resolve, 20));
    }
  }
}
