import type { Browser, Page } from '@playwright/test'
import { preloadAxe } from './accessibility'

const VIEWPORT = { width: 1280, height: 720 }

/**
 * Pages with cookies of their own, each wiped and lent again while the install stays the same.
 * A new one needs a new renderer, which costs as much as two page loads.
 */
export class Tabs {
  readonly #browser: Browser
  #spare: Page[] = []
  #baseURL: string | undefined

  constructor(browser: Browser) {
    this.#browser = browser
  }

  async borrow(baseURL: string | undefined): Promise<Page> {
    if (baseURL !== this.#baseURL) await this.close()
    this.#baseURL = baseURL
    const spare = this.#spare.shift()
    if (spare) return spare
    const context = await this.#browser.newContext({ baseURL, viewport: VIEWPORT })
    await preloadAxe(context)
    await context.addInitScript(reportViolations)
    return context.newPage()
  }

  /** One that is not plainly at rest on the portal is thrown away. */
  async giveBack(page: Page): Promise<void> {
    const context = page.context()
    const isAtRest = !page.isClosed() && context.pages().length === 1 && page.url().startsWith(`${this.#baseURL}/`)
    const isWiped = isAtRest && (await wipe(page).catch(() => false))
    if (isWiped) this.#spare.push(page)
    else await context.close()
  }

  async close(): Promise<void> {
    await Promise.all(this.#spare.splice(0).map((page) => page.context().close()))
  }
}

/** The browser logs most violations by itself, but not an eval that a library tries and catches. */
function reportViolations(): void {
  document.addEventListener('securitypolicyviolation', ({ effectiveDirective, blockedURI, sourceFile }) => {
    console.error(`Content Security Policy: ${effectiveDirective} blocked ${blockedURI} in ${sourceFile}`)
  })
}

async function wipe(page: Page): Promise<true> {
  const context = page.context()
  await page.evaluate(() => [sessionStorage, localStorage].forEach((storage) => storage.clear()))
  // Left first, so that no late answer sets a cookie.
  await page.goto('about:blank')
  await Promise.all([
    page.unrouteAll(),
    page.emulateMedia({ colorScheme: 'light', reducedMotion: 'reduce', media: null }),
    page.setViewportSize(VIEWPORT),
    page.mouse.move(-1, -1),
    context.unrouteAll(),
    context.clearCookies(),
    context.clearPermissions(),
    context.setOffline(false),
  ])
  return true
}
