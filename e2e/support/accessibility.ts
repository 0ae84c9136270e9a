import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { type BrowserContext, expect, type Page } from '@playwright/test'
import type Axe from 'axe-core'

declare const axe: typeof Axe

const SOURCE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8')

/** Leaves axe, not yet run, in each document. The browser then compiles it once, and not once for each. */
export async function preloadAxe(context: BrowserContext): Promise<void> {
  await context.addInitScript(`window.loadAxe = function () {${SOURCE}\n}`)
}

/** Fails on any serious or critical finding of axe on the page as it now stands. */
export async function expectAccessible(page: Page): Promise<void> {
  // Until the page's script has run, its buttons are disabled, and a table of them has nothing to focus.
  await expect(page.locator('button[aria-label="Open menu"]:disabled')).toHaveCount(0)
  let findings = await findFaults(page)
  if (findings.some((finding) => finding.startsWith('document-title'))) {
    // After a link is followed, the new title can come a moment later than the page.
    await expect(page).toHaveTitle(/\S/)
    findings = await findFaults(page)
  }
  expect(findings, `axe findings on ${page.url()}`).toEqual([])
}

async function findFaults(page: Page): Promise<string[]> {
  const isLoaded = await page.evaluate("'axe' in window || (window.loadAxe?.(), 'axe' in window)")
  if (!isLoaded) await page.evaluate(`${SOURCE};0`)
  return page.evaluate(async () => {
    // Text that is still fading in has too little contrast.
    const finite = document.getAnimations().filter(({ effect }) => effect?.getTiming().iterations !== Infinity)
    await Promise.allSettled(finite.map(({ finished }) => finished))
    // A rule has one impact, so those that could only find lesser faults need not run.
    const all = (axe as unknown as { _audit: { rules: { id: string; impact: string }[] } })._audit.rules
    const lesser = all.filter(({ impact }) => impact === 'minor' || impact === 'moderate')
    const rules = Object.fromEntries(lesser.map(({ id }) => [id, { enabled: false }]))
    const { violations } = await axe.run({ rules, resultTypes: ['violations'] })
    return violations.flatMap(({ id, nodes }) =>
      nodes.map(({ html, failureSummary }) => `${id}: ${html}\n${failureSummary}`),
    )
  })
}
