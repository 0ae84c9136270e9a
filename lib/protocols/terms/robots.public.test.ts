import { readFileSync } from 'node:fs'
import path from 'node:path'
import robotsParser from 'robots-parser'
import { expect, test } from 'vitest'
import { readGroups } from '@/lib/crawlers/robots'
import { addTerms, type RobotsTerms } from './robots-text'

const SITE = 'https://quay.example'
const TERMS: RobotsTerms = {
  licenseUrl: `${SITE}/license.xml`,
  signals: [
    { url: '/open/*', terms: ['search', 'ai-input'] },
    { url: '/*', terms: ['search'] },
  ],
}

test.each([
  'dos-line-endings.txt',
  'rfc9309-example-rule-group-merging.txt',
  'rfc9309-example-simple-robots.txt',
  'robots-with-utf8-bom.txt',
  'wildcards.txt',
])('robots-parser allows and disallows the same after our lines are added to %s', (name) => {
  if (!process.env.PUBLIC_DATA_DIR) throw new Error('Set PUBLIC_DATA_DIR to the folder of public test data.')
  const bytes = readFileSync(path.join(process.env.PUBLIC_DATA_DIR, 'crawler-commons', name))
  const [before, after] = [bytes.toString(), addTerms(bytes, TERMS).bytes.toString()]

  const groups = readGroups(before)
  const agents = [...groups.flatMap((group) => group.agents), 'GPTBot']
  const named = groups.flatMap(({ rules }) =>
    rules.map(({ pattern }) => pattern.replace(/\$$/, '').replaceAll('*', 'x')),
  )
  const urls = ['/', '/open/a', ...named].flatMap((one) =>
    [one, `${one}/a`, one.slice(0, -1)].map((tail) => new URL(tail, SITE).href),
  )
  function verdictsOf(text: string) {
    const robots = robotsParser(`${SITE}/robots.txt`, text)
    return agents.flatMap((agent) => [robots.getCrawlDelay(agent), ...urls.map((url) => robots.isAllowed(url, agent))])
  }
  expect(verdictsOf(before)).not.toEqual(verdictsOf(''))
  expect(verdictsOf(after)).toEqual(verdictsOf(before))

  expect(after).toContain(`License: ${SITE}/license.xml`)
  expect(after.match(/^Content-Usage: search=y/gm)).toHaveLength(readGroups(after).length)
  const linesOf = (text: string) =>
    text.split(/[\r\n\uFEFF]+/).filter((line) => line && !/^(License|Content-\w+):/.test(line))
  expect(linesOf(after).slice(0, linesOf(before).length)).toEqual(linesOf(before))
})
