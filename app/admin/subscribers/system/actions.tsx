'use server'

import { readRaw } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { Callout } from '@/components/ui/callout'
import { requestContext } from '@/lib/identity/request-context'
import { fieldError } from '@/lib/platform/errors'
import { previewMapping, testConnection } from '@/lib/subscribers/diagnosis'
import { parseJson } from '@/lib/subscribers/provider/connection'
import { putSystem, removeSystem } from '@/lib/subscribers/system'
import { readSystem } from './edit/read-system'
import { Preview } from './preview'

export async function saveSystemAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    await putSystem(await requestContext(), readSystem(data))
    return { message: 'Membership system saved.', goTo: '/admin/subscribers/system' }
  })
}

export async function removeSystemAction(): Promise<FormResult> {
  return runAction(async () => {
    await removeSystem(await requestContext())
    return 'Membership system removed.'
  })
}

export async function testConnectionAction(): Promise<FormResult> {
  return runAction(async () => {
    const { steps } = await testConnection(await requestContext())
    const results = steps.map(({ name, ok, detail }) => (
      <Callout key={name} tone={ok ? 'success' : 'danger'} title={`${name}: ${ok ? 'in order' : 'failed'}`}>
        <span className="wrap-anywhere">{detail}</span>
      </Callout>
    ))
    return { view: <div className="flex flex-col gap-2">{results}</div> }
  })
}

export async function previewAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const answer = parseJson(readRaw(data, 'answer').trim())
    if (answer === undefined) throw fieldError('answer', 'This is not JSON. Paste the whole answer, from { to }.')
    return { view: <Preview preview={await previewMapping(await requestContext(), { answer })} /> }
  })
}
