import type { OutgoingHttpHeaders } from 'node:http'
import { type Ids, LAB_MARK, STAFF_MARK } from '../furnish'
import type { Reply } from '../http'
import type { Install } from './install'
import { type Ask, type Asking, refusalIn } from './requests'
import type { Rule, Who } from './rule'

const OUTSIDERS: Who[] = ['nobody', 'revoked', 'halfway', 'unenrolled', 'stranger']
const STAFF: Who[] = ['viewer', 'admin', 'chief']
const ON_EVERY_ANSWER = ['content-security-policy', 'x-content-type-options', 'referrer-policy', 'permissions-policy']

/** How pages elsewhere, and browsers that do not say, send a request. */
const ELSEWHERE: OutgoingHttpHeaders[] = [
  { origin: 'http://localhost:1', referer: 'http://localhost:1/', 'sec-fetch-site': 'same-site' },
  { origin: 'http://www.localhost', referer: 'http://www.localhost/', 'sec-fetch-site': undefined },
  { origin: 'https://elsewhere.example', 'sec-fetch-site': 'cross-site' },
  { origin: 'null', 'sec-fetch-site': undefined },
  { origin: undefined, 'sec-fetch-site': undefined },
]

let turn = 0

/** Tries one door as everyone, and gives what it did wrong. The database is then as it was. */
export async function tryDoor(install: Install, door: string, rule: Rule, ask: Ask): Promise<string[]> {
  const faults: string[] = []
  const fault = (who: string, what: string) => void faults.push(`${door} (${rule.name}): ${who} ${what}`)
  const asking = await ask(install.ids)
  const proof = rule.proof ?? (asking.target.startsWith('/api/v1/') ? 'token' : 'cookie')
  const isRead = asking.method === 'GET' || asking.method === 'HEAD'
  const ownIds = Object.values(install.own)
  const named = ownIds.filter((id) => `${asking.target}${asking.body}`.includes(id))

  async function call(who: Who, asked = asking, more: OutgoingHttpHeaders = {}) {
    const shown = install.headersOf(who, proof, asked.body)
    if (!shown) return null
    const ownPage = proof === 'cookie' && { origin: install.portalUrl, 'sec-fetch-site': 'same-origin' }
    const headers = { ...ownPage, ...asked.headers, ...shown, ...more }
    const reply = await install.send(asked.target, { method: asked.method, body: asked.body, headers })
    for (const problem of faultsOfAnswer(who, asked, reply)) fault(who, problem)
    return { ...reply, who, refusal: rule.refusal?.test(reply.text) ? 'refused' : refusalIn(asked, reply) }
  }

  function* faultsOfAnswer(who: Who, { target, body }: Asking, { text, headers, status }: Reply) {
    const labs = OUTSIDERS.includes(who) ? [LAB_MARK, ...ownIds.filter((id) => !`${target}${body}`.includes(id))] : []
    // A test's plan is named after its lab.
    const answer = `${text}${headers.location}`.toLowerCase().replaceAll(/plan-of-\w+/g, '')
    for (const secret of [...labs, ...(STAFF.includes(who) ? [] : [STAFF_MARK])]) {
      if (answer.includes(secret)) yield `is shown ${secret}`
    }
    if (target.startsWith('/.wayleave/')) return
    for (const name of ON_EVERY_ANSWER) if (!headers[name]) yield `gets no ${name}`
    const mayBeKept = status === 200 && !/no-store|private/.test(headers['cache-control'] ?? '')
    if (isRead && mayBeKept && !rule.reason) yield 'gets an answer that a shared cache may keep'
  }

  const refused = await Promise.all(rule.refused.map((who) => call(who)))
  // A prefetch stops short of the page, so it has nothing to refuse. It must only show nothing.
  if (asking.headers?.['next-router-prefetch']) return faults
  if (rule.refused.includes('stranger') && named.length > 1 && named.includes(install.own.customers!)) {
    // The stranger's own lab, with a record of the other's.
    refused.push(await call('stranger', await ask({ ...install.ids, customers: install.strangersLab })))
  }
  for (const reply of refused) {
    if (!reply || (reply.refusal && reply.refusal !== 'internal')) continue
    fault(reply.who, `is not refused: ${summaryOf(reply)}`)
  }
  const strangers = refused.find((reply) => reply?.who === 'stranger')
  if (strangers && named.length > 0 && proof === 'token') {
    const missing = await call('stranger', await ask(withoutRecords(install.ids, named)))
    if (missing?.text !== strangers.text) fault('stranger', 'can tell that the record exists')
  }
  if (proof === 'cookie' && (!isRead || rule.isCostly) && !rule.isForPrograms) {
    // One guard stands before all actions, so they share the ways among them.
    for (const from of asking.headers?.['next-action'] ? [ELSEWHERE[turn++ % ELSEWHERE.length]] : ELSEWHERE) {
      const reply = await call(rule.rightful, asking, from)
      if (reply?.code !== 'cross_site') fault(rule.rightful, `is let in from elsewhere: ${JSON.stringify(from)}`)
    }
  }
  for (const { name } of await install.undo()) fault('a refused caller', `changed ${name}`)

  // A stranger who is let in must get and change nothing of the lab's.
  if (!rule.refused.includes('stranger') && rule.name !== 'closed') {
    await call('stranger')
    const touched = (await install.undo()).filter(({ row }) => ownIds.some((id) => row.includes(id)))
    for (const { name } of touched) fault('stranger', `changed the lab's ${name}`)
  }

  if (rule.shownIn) return faults
  const rightful = await call(rule.rightful, asking, rule.reason ? { cookie: undefined } : {})
  const isAsOthers = rule.name !== 'closed' && refused.some((reply) => reply?.refusal === rightful?.refusal)
  if (!rightful || rightful.refusal !== (rule.meets ?? null) || (rule.meets && isAsOthers)) {
    fault(rule.rightful, `should get through, and meets ${rightful?.refusal}: ${rightful && summaryOf(rightful)}`)
  }
  const changes = await install.undo()
  if (isRead && !rule.stores) for (const { name } of changes) fault('a GET', `changed ${name}`)
  if (rightful?.text.includes(LAB_MARK)) install.marked.add(door)
  return faults
}

function withoutRecords(ids: Ids, records: string[]): Ids {
  const blank = (id: string) => (records.includes(id) ? id.replace(/.{8}$/, '00000000') : id)
  return Object.fromEntries(Object.entries(ids).map(([noun, id]) => [noun, blank(id)]))
}

function summaryOf({ status, text }: Reply): string {
  return `${status} ${(/\{"ok":.*/.exec(text)?.[0] ?? text).slice(0, 200)}`
}
