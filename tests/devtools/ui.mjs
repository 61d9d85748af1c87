import { chromium } from 'playwright-core';

/** Opens the DevTools page in a headless browser that can reach loopback only, and connects it. */
export async function openDevTools(executablePath, port) {
  const browser = await chromium.launch({
    executablePath,
    args: ['--disable-gpu', '--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
  const page = await browser.newPage({ viewport: { width: 1100, height: 640 } });
  await page.goto(`http://127.0.0.1:${port}/`);
  await page.getByText('Settings', { exact: true }).click();
  await page.getByText('use local (custom) server').click();
  await page.locator('#root_hostname').fill('127.0.0.1');
  await page.locator('#root_port').fill(String(port));
  await page.getByRole('button', { name: 'Connect', exact: true }).click();
  await page.getByText('Actions', { exact: true }).click();
  const row = (id) => page.locator(`[data-testid=actionListRows] [data-id="${id}"]`).first();
  return { browser, page, row };
}
