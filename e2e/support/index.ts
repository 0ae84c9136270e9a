import { test as base, type ConsoleMessage, expect, type Page, type WebError } from '@playwright/test'
import { type MailServer, startMailServer } from '@/test/mail-server'
import { startWayleave, type Wayleave, type WayleaveOptions } from '@/test/wayleave'
import { Tabs } from './tabs'

export { expect } from '@playwright/test'
export { expectAccessible } from './accessibility'

export interface Install {
  wayleave: Wayleave
  /** Gets the install's mail if `hasMail`; otherwise the install has no SMTP_URL. */
  mail: MailServer
}

interface InstallOptions extends WayleaveOptions {
  hasMail?: boolean
}

/**
 * A fresh install for the tests of this file or `describe` block, which then run in order and share it.
 * Its fields are there from the first `beforeAll` on. `page.goto('/path')` goes to its portal.
 */
export function useInstall(options: InstallOptions | (() => Promise<InstallOptions>) = {}): Install {
  const install = {} as Install
  test.describe.configure({ mode: 'serial' })
  test.beforeAll(async () => {
    const { hasMail, env, ...rest } = typeof options === 'function' ? await options() : options
    install.mail = await startMailServer()
    const mailSettings = hasMail ? { SMTP_URL: install.mail.url, MAIL_FROM: 'licensing@publisher.example' } : {}
    install.wayleave = await startWayleave({ ...rest, env: { ...mailSettings, ...env } })
    current = install
  })
  test.afterEach(async () => {
    const { status, expectedStatus } = test.info()
    if (status !== expectedStatus)
      await test.info().attach('server output', { body: install.wayleave.command.output() })
  })
  test.afterAll(async () => {
    await install.wayleave?.close()
    await install.mail?.close()
  })
  return install
}

let current: Install | undefined

/** Every test also fails on an uncaught error in a page, or on anything that the content security policy blocks. */
export const test = base.extend<{ newPage: () => Promise<Page>; pageFaults: string[] }, { tabs: Tabs }>({
  // oxlint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern
  baseURL: ({}, provide) => provide(current?.wayleave.portalUrl),
  // oxlint-disable-next-line no-empty-pattern
  async pageFaults({}, provide) {
    const faults: string[] = []
    await provide(faults)
    expect(faults).toEqual([])
  },
  tabs: [({ browser }, provide) => provide(new Tabs(browser)), { scope: 'worker' }],
  page: async ({ newPage }, provide) => provide(await newPage()),
  context: ({ page }, provide) => provide(page.context()),
  /** A page with cookies of its own: a second person. */
  async newPage({ tabs, baseURL, pageFaults }, provide) {
    const lent: { page: Page; unwatch: () => void }[] = []
    await provide(async () => {
      const page = await tabs.borrow(baseURL)
      lent.push({ page, unwatch: watch(page, pageFaults) })
      return page
    })
    for (const { page, unwatch } of lent) {
      unwatch()
      // A failed test's pages stay as they are for its screenshots. Its worker ends with it.
      if (test.info().status === 'passed') await tabs.giveBack(page)
    }
  },
})

/** The whole context, so that popups and frames count too. */
function watch(page: Page, faults: string[]): () => void {
  const context = page.context()
  const onError = (fault: WebError): void => void faults.push(`${fault.page()?.url()}: ${fault.error().message}`)
  const onMessage = (message: ConsoleMessage): void => {
    if (message.text().includes('Content Security Policy')) faults.push(`${message.page()?.url()}: ${message.text()}`)
  }
  context.on('weberror', onError).on('console', onMessage)
  return () => void context.off('weberror', onError).off('console', onMessage)
}
