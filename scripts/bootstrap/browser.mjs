import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { StepFailure } from './run.mjs'

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable']
const USUAL_PLACES = [
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
  'C:\\Program Files (x86)\\Microsoft\\Edge\\Application\\msedge.exe',
]

/**
 * A Chromium for the browser tests, with no download: the last resort comes inside an npm package.
 * @returns {Promise<string>}
 */
export async function findBrowser() {
  const { BROWSER_PATH: chosen, PATH = '' } = process.env
  if (chosen && !existsSync(chosen)) throw new StepFailure(`BROWSER_PATH names ${chosen}, which does not exist.`)
  if (chosen) return chosen

  const { chromium } = await import('@playwright/test')
  const onPath = NAMES.flatMap((name) => PATH.split(delimiter).map((folder) => join(folder, name)))
  const found = [...onPath, chromium.executablePath(), ...USUAL_PLACES].find((file) => existsSync(file))
  if (found) return found

  if (process.platform === 'linux' && process.arch === 'x64') return unpackBrowser()
  throw new StepFailure('No browser was found. Install Chrome or Chromium, or name one in BROWSER_PATH.')
}

async function unpackBrowser() {
  const { default: packed } = await import('@sparticuz/chromium')
  return packed.executablePath()
}
