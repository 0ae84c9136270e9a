import { execFileSync } from 'node:child_process'
import { expect, test } from 'vitest'
import { exampleRequest } from './example-request'

function example(allowed_paths: string[], sites: string[] = []) {
  return exampleRequest('http://localhost:3000', { secret: 'lic_0', site: null }, { allowed_paths, sites })
}

function curlArguments(command = '') {
  return execFileSync('sh', ['-c', `curl() { printf '%s\\n' "$@"; }; ${command}`], { encoding: 'utf8' })
    .trim()
    .split('\n')
}

test('the example asks for a path and a site that the license covers', () => {
  expect(curlArguments(example(['*.pdf', '/docs/*'], ['harbour']))).toEqual([
    '-i',
    '-H',
    'X-API-Key: lic_0',
    'http://localhost:3000/licensed-content/docs/?site=harbour',
  ])
})

test("a publisher's path stays text in the lab's shell", () => {
  expect(curlArguments(example(["/it's/$(pwd)"])).at(-1)).toBe('http://localhost:3000/licensed-content/it%27s/$(pwd)')
})

test('there is no example where no pattern names a place to start', () => {
  expect(example(['*.pdf'])).toBeUndefined()
})
