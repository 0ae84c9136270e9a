'use server'

import { readLines, readOptional, readText } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import type { Answer } from '@/components/policy/answer'
import { editorPath } from '@/components/policy/links'
import { requestContext } from '@/lib/identity/request-context'
import type { Context } from '@/lib/platform/context'
import { fieldError } from '@/lib/platform/errors'
import { checkPolicy, rollBackPolicy } from '@/lib/policy/editing'
import { readHeaderLines } from '@/lib/policy/explain/question'
import { type TestView, testRequest } from '@/lib/policy/tester'
import { nameOfVersion, savePolicy } from '@/lib/policy/versions'
import type { CheckView } from '@/lib/policy/views'

async function answer<Value>(work: (context: Context) => Promise<Value>): Promise<Answer<Value>> {
  let value: Value | undefined
  const result = await runAction(async () => {
    value = await work(await requestContext())
    return {}
  })
  return result.ok ? { ok: true, value: value as Value } : result
}

export async function checkAction(slug: string, text: string): Promise<Answer<CheckView>> {
  return answer((context) => checkPolicy(context, slug, { text }))
}

export async function saveAction(slug: string, input: unknown): Promise<Answer<{ version: number }>> {
  return answer(async (context) => ({ version: (await savePolicy(context, slug, input)).version }))
}

export async function testAction(slug: string, text: string | undefined, data: FormData): Promise<Answer<TestView>> {
  return answer((context) => {
    const headers = readHeaderLines(readLines(data, 'headers'))
    if (!headers) throw fieldError('headers', 'Write each as Name: value.')
    const names = ['user_agent', 'path', 'host', 'method', 'ip', 'signer', 'assume']
    const fields = Object.fromEntries(names.map((name) => [name, readOptional(data, name)]))
    return testRequest(context, slug, { ...fields, headers, text })
  })
}

export async function rollBackAction(
  slug: string,
  version: number,
  current: number,
  data: FormData,
): Promise<FormResult> {
  return runAction(async () => {
    const input = { version, base_version: current, note: readText(data, 'note') }
    const saved = await rollBackPolicy(await requestContext(), slug, input)
    return { message: `Rolled back to ${nameOfVersion(version)}, as version ${saved.version}.`, goTo: editorPath(slug) }
  })
}
