import type { z } from 'zod'
import { licenseTermsSchema } from './license-schema'

type Schema = z.core.JSONSchema.BaseSchema

export interface LicenseMember {
  /** Such as `quota.requests`. */
  path: string
  type: string
  meaning: string
}

function typeOf({ type, pattern, items, properties }: Schema): string {
  if (properties?.total_count) return `list of ${typeOf(properties.items as Schema).replace('array of ', '')}`
  if (type === 'array') {
    const item = items as Schema
    return `array of ${item.properties ? `{${Object.keys(item.properties).join(', ')}}` : 'strings'}`
  }
  return pattern?.startsWith('^\\d') ? 'amount' : String(type)
}

function membersOf({ properties = {} }: Schema, prefix: string): LicenseMember[] {
  return Object.entries(properties as Record<string, Schema>).flatMap(([name, member]) => {
    const path = prefix + name
    const own = member.description ? [{ path, type: typeOf(member), meaning: member.description }] : []
    return member.properties?.total_count ? own : [...own, ...membersOf(member, `${path}.`)]
  })
}

/** For the page at `spec`. They are read from the schema, so the two cannot differ. */
export function licenseMembers(): LicenseMember[] {
  return membersOf(licenseTermsSchema(), '')
}
