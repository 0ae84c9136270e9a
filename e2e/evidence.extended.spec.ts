import { writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { SETTLE_MS } from '@/lib/billing/closing'
import type { InvoiceView } from '@/lib/billing/invoices/schemas'
import { createUser } from '@/lib/identity/users'
import { createInstallClock, type InstallClock } from '@/test/clock'
import { runCommand, WAYLEAVE } from '@/test/command'
import { bodyRows, expectToast, usePanel } from './admin/panel'
import { expect, expectAccessible, test } from './support'
import { press, sampleLogin, signIn } from './support/accounts'
import { download } from './support/billing-story'

let clock: InstallClock
const panel = usePanel(async () => {
  clock = createInstallClock()
  return { env: clock.env }
})
test.afterAll(() => clock?.close())

/** The real command, on files that hold these bytes. */
async function verify(what: 'invoices' | 'receipts', file: string | Buffer, keys: string | Buffer) {
  const { cwd } = panel.wayleave
  await Promise.all([writeFile(join(cwd, 'file'), file), writeFile(join(cwd, 'keys'), keys)])
  const command = runCommand([...WAYLEAVE, what, 'verify', 'file', '--public-key', 'keys'], {}, cwd)
  return { status: await command.status, stdout: command.stdout(), stderr: command.stderr() }
}

test('a lab checks a receipt and its invoice offline, a tampered statement fails, and so does a withdrawn key', async ({
  page,
}) => {
  const { wayleave } = panel
  await wayleave.api('PUT', '/sites/news', {
    name: 'Sample News',
    hosts: ['news.example'],
    origin: 'sample',
    mode: 'enforce',
  })
  const lab = await wayleave.license({ price: { per_request: '0.25' } })
  const login = sampleLogin('Checker')
  await createUser(panel.services.system, { ...login, customer_id: lab.customerId })
  const crawl = () => wayleave.gateway('/blog/?page=2', { headers: { host: 'news.example', ...lab.auth } })
  const publishedKeys = async () => (await wayleave.portal('/.well-known/jwks.json')).text

  const receiptPath = await test.step('the receipt of a response can be fetched at once, with the key', async () => {
    await Promise.all([crawl(), crawl()])
    const response = await crawl()
    const path = `/evidence/receipts/${String(response.headers['x-wayleave-event-id'])}`
    const receipt = await wayleave.portal(path, { headers: lab.auth })
    expect(receipt.json()).toMatchObject({
      event: { url: 'http://news.example/blog/?page=2', bytes: Buffer.byteLength(response.text), price: '0.25' },
    })
    expect((await verify('receipts', receipt.text, await publishedKeys())).status).toBe(0)
    return path
  })

  const { period_end } = await wayleave.api<{ period_end: string }>('GET', `/licenses/${lab.id}/usage`)
  clock.moveTo(Date.parse(period_end) + SETTLE_MS)
  const invoices = async () => (await wayleave.api<{ data: InvoiceView[] }>('GET', '/invoices')).data
  await expect.poll(invoices).toHaveLength(1)
  const { id } = (await invoices())[0]!
  await expect.poll(() => wayleave.api('GET', `/invoices/${id}/seal`)).toMatchObject({ status: 'sealed' })

  expect((await wayleave.portal(receiptPath)).status).toBe(404)
  await signIn(page, login)
  expect((await page.request.get(receiptPath)).status()).toBe(200)
  await page.goto(`/dashboard/invoices/${id}`)
  const statement = (await download(page, 'Statement')).toString()
  const pem = await download(page, 'Public keys')

  await test.step("the statement verifies, with the page's root", async () => {
    const { status, stdout } = await verify('invoices', statement, pem)
    expect([status, /Total +(.*)/.exec(stdout)?.[1]]).toEqual([0, '0.75 USD'])
    await expect(page.getByRole('region', { name: 'Signed statement' })).toContainText(
      /Merkle root +(\w+)/.exec(stdout)![1]!,
    )
    await expectAccessible(page)
  })

  await test.step('with one URL changed it does not', async () => {
    const { status, stdout, stderr } = await verify('invoices', statement.replace('page=2', 'page=3'), pem)
    expect([status, stdout]).toEqual([1, ''])
    expect(stderr).toContain('Line 3: Event 1 was altered.')
  })

  await test.step('the publisher rotates its key, and withdraws the old one', async () => {
    await panel.open(page, '/admin/settings/signing-keys')
    await press(page, 'Rotate')
    await press(page, 'Rotate key')
    await expectToast(page, 'A new key signs from now on.')
    const rows = bodyRows(page, 'Signing keys')
    await expect(rows).toHaveText([/Current/, /Retired/])
    await rows
      .last()
      .getByRole('button', { name: /^Mark compromised/ })
      .click()
    await press(page, 'Mark compromised')
    await expect(rows).toHaveText([/Current/, /Compromised/])
    await expectAccessible(page)

    expect((await verify('invoices', statement, await publishedKeys())).stderr).toContain('marked as compromised')
    const again = await page.request.get(`/documents/invoices/${id}/statement.jsonl.gz`)
    expect((await verify('invoices', await again.body(), await publishedKeys())).status).toBe(0)
  })
})
