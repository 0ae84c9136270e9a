import { AxeBuilder } from '@axe-core/playwright'
import { expect, type Page } from '@playwright/test'

/** Fails on any serious or critical finding of axe on the page as it now stands. */
export async function expectAccessible(page: Page): Promise<void> {
  // Text that is still fading in has too little contrast.
  await page.evaluate(() => {
    const finite = document.getAnimations().filter(({ effect }) => effect?.getTiming().iterations !== Infinity)
    return Promise.allSettled(finite.map(({ finished }) => finished))
  })
  // Legacy mode runs in the page itself and not in a second tab. It leaves out only frames of other origins.
  const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze()
  const findings = violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => `${id}: ${html}\n${failureSummary}`))
  expect(findings, `axe findings on ${page.url()}`).toEqual([])
}
