import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { eventually, open, start } from './support.mjs';

const browser = await start();
after(browser.stop);

async function tab(profile, framework, route = '') {
  const page = await open(profile, `/${framework}/index.html${route}`);
  await page.waitForSelector('.new-todo');
  page.item = (index) => page.locator('.todo-list li').nth(index);
  page.shows = (titles) => eventually(() => page.locator('.todo-list li label').allTextContents(), titles);
  page.counts = (text) => eventually(() => page.textContent('.todo-count'), text);
  page.add = async (title) => {
    await page.fill('.new-todo', title);
    await page.press('.new-todo', 'Enter');
    await eventually(() => page.inputValue('.new-todo'), '');
  };
  page.edit = async (index, title) => {
    await page.item(index).locator('label').dblclick();
    await page.waitForSelector('li.editing .edit:focus');
    await page.fill('.edit', title);
  };
  return page;
}

for (const framework of ['leptos', 'dioxus', 'yew']) {
  test(`TodoMVC in ${framework}: adding, completing, routes and saving`, async () => {
    const page = await tab(await browser.profile(), framework);
    await page.waitForSelector('.new-todo:focus');
    assert.equal(await page.locator('.main, .footer').count(), 0);
    for (const title of ['  Buy green tea ', '   ', 'Walk the dog', 'Write a slice']) await page.add(title);
    await page.shows(['Buy green tea', 'Walk the dog', 'Write a slice']);
    await page.item(1).locator('.toggle').click();
    await page.counts('2 items left');
    await page.waitForSelector('li.completed:nth-child(2)');
    await page.screenshot({ path: `${process.env.SITES}/${framework}.png` });

    await page.click('a[href="#/active"]');
    await page.shows(['Buy green tea', 'Write a slice']);
    await page.item(0).locator('.toggle').click();
    await page.counts('1 item left');
    await page.click('a[href="#/completed"]');
    await page.reload();
    await page.shows(['Buy green tea', 'Walk the dog']);
    assert.equal(await page.textContent('.filters .selected'), 'Completed');
    await page.goBack();
    await page.shows(['Write a slice']);

    await page.click('a[href="#/"]');
    await page.click('label[for="toggle-all"]');
    await page.counts('0 items left');
    assert(await page.isChecked('.toggle-all'));
    await page.click('label[for="toggle-all"]');
    await page.counts('3 items left');
    assert.equal(await page.locator('.toggle:checked, .clear-completed').count(), 0);
    await page.item(0).locator('.toggle').click();
    await page.click('.clear-completed');
    await page.item(0).hover();
    await page.item(0).locator('.destroy').click();
    await page.shows(['Write a slice']);
    assert.deepEqual(page.errors, []);
  });

  test(`TodoMVC in ${framework}: editing`, async () => {
    const page = await tab(await browser.profile(), framework);
    for (const title of ['a', 'b', 'c']) await page.add(title);
    await page.edit(0, ' by Enter ');
    await page.press('.edit', 'Enter');
    await page.edit(1, 'by <b>blur</b>');
    await page.click('h1');
    await page.edit(2, 'not after Escape');
    await page.press('.edit', 'Escape');
    await page.waitForSelector('.edit', { state: 'detached' });
    await page.shows(['by Enter', 'by <b>blur</b>', 'c']);
    await page.item(2).locator('label').dblclick();
    assert.equal(await page.inputValue('.edit'), 'c');
    await page.fill('.edit', ' ');
    await page.press('.edit', 'Enter');
    await page.shows(['by Enter', 'by <b>blur</b>']);
    assert.deepEqual(page.errors, []);
  });

  test(`TodoMVC in ${framework}: two tabs, and damaged storage`, async () => {
    const profile = await browser.profile();
    const [first, second] = [await tab(profile, framework), await tab(profile, framework)];
    await first.add('a');
    await second.shows(['a']);
    await second.add('b');
    await first.shows(['a', 'b']);
    await second.close();
    await first.evaluate((key) => localStorage.setItem(key, '{'), `todos-${framework}`);
    await first.reload();
    assert.match(await first.textContent('.error'), /^Nothing is saved: localStorage/);
    assert.deepEqual(first.errors, []);
  });
}
