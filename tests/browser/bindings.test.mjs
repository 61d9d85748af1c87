import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { eventually, openTest, start, testPage } from './support.mjs';

const browser = await start(testPage);
after(browser.stop);

async function hydrated(framework) {
  const page = await openTest(await browser.profile(), framework);
  page.served = await page.textContent('#main');
  await page.evaluate(async (framework) => {
    window.servedButton = document.querySelector('button');
    window.app = new wasm.Page(framework);
    await settle();
  }, framework);
  return page;
}

for (const framework of ['leptos', 'dioxus', 'yew']) {
  test(`${framework} starts from the server's state, in which a script stays text`, async () => {
    const page = await hydrated(framework);
    assert.equal(page.served, 'counter=0/0;row1=10;indexed1=10;row2=20;indexed2=20;tab1=0;');
    assert.equal(await page.textContent('#main'), page.served);
    assert.match(await page.evaluate(() => app.state()), /<\/script><script>window.injected = true<\/script><!--/);
    assert.equal(await page.evaluate(() => window.injected), undefined);
    assert.equal(await page.evaluate(() => servedButton.isConnected), framework !== 'dioxus');
    for (const count of ['counter=1/2;', 'counter=3/6;']) {
      await page.click('button');
      await eventually(() => page.textContent('button'), count);
    }
    assert.deepEqual(page.errors, []);
  });

  test(`${framework} renders exactly the components that each step changed`, async () => {
    const page = await hydrated(framework);
    const steps = await page.evaluate(async () => {
      const steps = [];
      app.renders();
      while (steps.length < 600) {
        app.step();
        for (let tries = 0; tries === 0 || (tries < 200 && main.textContent !== app.text()); tries++) await tick();
        steps.push([main.textContent, app.text(), ...app.renders()]);
      }
      return steps;
    });
    assert.deepEqual(page.errors, []);
    steps.forEach(([shown, state, rendered, changed], step) => {
      assert.deepEqual([shown, rendered], [state, changed], `step ${step}: ${[shown, rendered, state, changed]}`);
    });
    assert(steps.filter((step) => step[3] !== '[]').length > 200);
  });
}

test('in Yew, a row that renders for its own reasons while it is removed runs no selector', async () => {
  const page = await hydrated('yew');
  await page.click('b');
  await eventually(() => page.textContent('#main'), 'counter=1/2;row2=20;indexed2=20;tab1=0;');
  assert.deepEqual(page.errors, []);
});

test('in Yew, the caller chooses whether a run outlives its component, and nothing is left', async () => {
  const page = await openTest(await browser.profile());
  assert.equal(await page.evaluate(() => wasm.yew_run_after_unmount(false)), 'Loading Ready("tea") true');
  assert.equal(await page.evaluate(() => wasm.yew_run_after_unmount(true)), 'Loading Idle true');
});

test('in Yew, the query hooks follow their arguments, and let go', async () => {
  const page = await openTest(await browser.profile());
  assert.deepEqual([await page.evaluate(() => wasm.yew_query_story()), page.errors], [undefined, []]);
});

test('in Yew, a generated tree never runs the selector of a node that is gone, and ends its queries', async () => {
  const page = await openTest(await browser.profile());
  for (let seed = 0; seed < 25; seed++) {
    assert.equal(await page.evaluate((seed) => wasm.yew_tree_fault(seed), seed), undefined, `seed ${seed}`);
  }
  assert.deepEqual(page.errors, []);
});

test('in Yew, a component comes and goes with its variant', async () => {
  const page = await openTest(await browser.profile());
  assert.deepEqual([await page.evaluate(() => wasm.yew_variant_fault()), page.errors], [undefined, []]);
});

test('in Yew, a render with a new id gets the values of that id', async () => {
  const page = await openTest(await browser.profile());
  assert.deepEqual(await page.evaluate(() => wasm.yew_renders_after_a_new_id()), ['1: 10 10 10', '2: 20 20 20']);
});

test('in Yew, a boundary waits only while its query has nothing to show', async () => {
  const page = await openTest(await browser.profile());
  assert.deepEqual([await page.evaluate(() => wasm.yew_suspense_story()), page.errors], [undefined, []]);
});

test('in Yew, the query hooks go through an outage', async () => {
  const page = await openTest(await browser.profile());
  assert.deepEqual([await page.evaluate(() => wasm.yew_outage_story()), page.errors], [true, []]);
});
