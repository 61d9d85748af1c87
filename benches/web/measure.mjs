// Usage: node measure.mjs [FRAMEWORK...]
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { open, start } from '../../tests/browser/support.mjs';

const ROUNDS = 21;
const WARM_UP = 2;

const browser = await start((path) =>
  path.includes('.')
    ? undefined
    : `<!doctype html><link rel="icon" href="data:,"><style>.selected { background: yellow }</style>
       <div id="main"></div><script type="module">import start from '${path}.js'; start();</script>`,
);

/** In the page: each step's milliseconds until the DOM has changed, and until it is laid out too. */
async function round() {
  const table = document.querySelector('tbody');
  const row = (index) => (index < 0 ? table.lastElementChild : table.querySelector(`tr:nth-child(${index + 1})`));
  const label = (row) => row.cells[1].textContent;
  const task = () =>
    new Promise((resolve) => {
      const channel = new MessageChannel();
      channel.port1.onmessage = resolve;
      channel.port2.postMessage(0);
    });
  const steps = {
    create: () => [create, () => row(-1)],
    update: (last = row(9990)) => [update, () => label(last).endsWith('!')],
    select: (chosen = row(5)) => [chosen.cells[1], () => chosen.className === 'selected'],
    swap: () => [swap, () => label(row(1)) === 'Row number 9998'],
    remove: (removed = row(4)) => [removed.cells[2], () => !removed.isConnected],
    clear: () => [clear, () => !row(-1)],
  };
  const times = {};
  for (const [name, step] of Object.entries(steps)) {
    const [target, isDone] = step();
    if (isDone()) throw new Error(`the step "${name}" has nothing to do`);
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve, 50)));
    const started = performance.now();
    target.click();
    do await task();
    while (!isDone());
    const changed = performance.now();
    document.body.offsetHeight;
    times[name] = [changed - started, performance.now() - started];
  }
  return times;
}

const median = (values) => values.sort((a, b) => a - b)[values.length >> 1];

for (const framework of process.argv.length > 2 ? process.argv.slice(2) : ['leptos', 'dioxus', 'yew']) {
  const names = ['own', 'bare', 'store'].map((state) => `${framework}-${state}`);
  const [pages, rounds] = [[], names.map(() => [])];
  for (const name of names) {
    pages.push(await open(await browser.profile(), `/${name}`));
    await pages.at(-1).waitForSelector('#create', { state: 'attached' });
  }
  for (let number = -WARM_UP; number < ROUNDS; number++) {
    for (const side of number % 2 ? [0, 1, 2] : [2, 1, 0]) {
      const times = await pages[side].evaluate(round);
      if (number >= 0) rounds[side].push(times);
    }
  }
  console.log(`\n| ${framework} | Own, ms | Bare, ratio | Store, ratio | Before layout: own, ms | Bare | Store |\n|---|--:|--:|--:|--:|--:|--:|`);
  for (const step of Object.keys(rounds[0][0])) {
    const [script, [own, bare, store]] = [0, 1].map((part) => rounds.map((side) => median(side.map((times) => times[step][part]))));
    console.log(`| ${step} | ${[own, bare / own, store / own, ...script].map((value) => value.toFixed(2)).join(' | ')} |`);
  }
  for (const [label, size] of Object.entries({ 'wasm': (file) => file.length, 'gzipped': (file) => gzipSync(file).length })) {
    const weigh = (name) => size(readFileSync(`${process.env.SITES}/${name}_bg.wasm`)) / 1000;
    const [own, bare, store] = names.map(weigh);
    console.log(`| ${label}, KB | ${own.toFixed(0)} | +${(bare - own).toFixed(0)} | +${(store - own).toFixed(0)} | | | |`);
    if (framework === 'leptos') console.log(`| ${label}, with no binding | | | +${(weigh('leptos-unbound') - own).toFixed(0)} | | | |`);
  }
  for (const page of pages) await page.close();
}
await browser.stop();
