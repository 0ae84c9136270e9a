import fc from 'fast-check'
import { expect, test } from 'vitest'
import type { Terms } from '@/lib/gate/directory/model'
import { deliveryInput } from '@/lib/licensing/delivery-terms'
import { compilePathAccess } from '@/lib/licensing/paths'
import { compileAudience } from '../token'
import { audiencesOf, sharedPath } from './coverage'

const pieces = (...choices: string[]) =>
  fc.array(fc.constantFrom(...choices), { maxLength: 4 }).map((chosen) => `/${chosen.join('')}`)
const pattern = pieces('a', 'b', 'a/', 'b/', '*')
const path = pieces('a', 'b', 'a/', 'b/')

test('a resource that shares any path with a license is granted, with an audience that begins that path', () => {
  const property = fc.property(pattern, fc.array(pattern, { minLength: 1 }), path, (resource, allowed_paths, page) => {
    const rules = { allowed_paths, forbidden_paths: [], delivery: deliveryInput.parse({}) }
    const terms = { ...rules, accessTo: compilePathAccess(rules) } as unknown as Terms
    fc.pre(compileAudience(resource)(page) && terms.accessTo([page]) !== null)
    expect(sharedPath(resource, terms)).not.toBeNull()
    expect(audiencesOf(resource, terms, ['']).some((prefix) => page.startsWith(prefix))).toBe(true)
  })
  fc.assert(property, { seed: 5, numRuns: 300 })
})
