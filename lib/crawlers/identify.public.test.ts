import { readFileSync } from 'node:fs'
import path from 'node:path'
import { expect, test } from 'vitest'
import { parse } from 'yaml'
import { isAiClass } from './classes'
import { identifyClient } from './identify'

function publicFile(name: string) {
  if (!process.env.PUBLIC_DATA_DIR) throw new Error('Set PUBLIC_DATA_DIR to the folder of public test data.')
  return readFileSync(path.join(process.env.PUBLIC_DATA_DIR, name), 'utf8')
}

const groups = Object.entries<string[]>(parse(publicFile('isbot/browsers.yml')))

test("in isbot's list of browsers, only two of Amazon's bots, which name themselves, are taken for AI crawlers", () => {
  const claims = groups.flatMap(([, members]) => members).map(identifyClient)
  expect(claims.filter((claim) => isAiClass(claim.class)).map(({ name }) => name)).toEqual([
    'amazon-kendra',
    'Amzn-User',
  ])
})

test('every real browser in it is taken for a person', () => {
  const agents = groups.filter(([name]) => !name.startsWith('ZZZ')).flatMap(([, members]) => members)
  expect(agents.length).toBeGreaterThan(400)
  expect(agents.filter((agent) => identifyClient(agent).class !== 'person')).toEqual([])
})

test('nobody in a real access log from 2015 is taken for an AI crawler', () => {
  const agents = [...publicFile('elastic-examples/apache-combined.log').matchAll(/"([^"]*)"$/gm)].map(
    (match) => match[1]!,
  )
  expect(agents.length).toBeGreaterThan(2900)
  expect([...new Set(agents)].filter((agent) => isAiClass(identifyClient(agent).class))).toEqual([])
})
