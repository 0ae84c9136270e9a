'use server'

import { readOptional, readText, readWholeNumber } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { putImportSettings } from '@/lib/catalog/imports/pace'
import { createSource, deleteSource, runSource, updateSource } from '@/lib/catalog/imports/sources'
import { requestContext } from '@/lib/identity/request-context'

function readSource(data: FormData): object {
  return { url: readOptional(data, 'url') ?? null, every_minutes: readWholeNumber(data, 'every_minutes') ?? null }
}

export async function createSourceAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const { last_import } = await createSource(await requestContext(), readText(data, 'site'), readSource(data))
    return { message: 'Added the source.', goTo: `/admin/catalog/imports/${last_import?.id ?? ''}` }
  })
}

export async function updateSourceAction(id: string, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    await updateSource(await requestContext(), id, readSource(data))
    return 'Saved the source.'
  })
}

export async function pauseSourceAction(id: string, paused: boolean): Promise<FormResult> {
  return runAction(async () => {
    await updateSource(await requestContext(), id, { paused })
    return paused ? 'Paused the schedule.' : 'Resumed the schedule.'
  })
}

export async function runSourceAction(id: string, full: boolean): Promise<FormResult> {
  return runAction(async () => {
    const run = await runSource(await requestContext(), id, { full })
    return { message: 'Started an import.', goTo: `/admin/catalog/imports/${run.id}` }
  })
}

export async function deleteSourceAction(id: string): Promise<FormResult> {
  return runAction(async () => {
    await deleteSource(await requestContext(), id)
    return { message: 'Deleted the source.', goTo: '/admin/catalog/sources' }
  })
}

export async function setRateAction(slug: string, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const settings = { pages_per_minute: readWholeNumber(data, 'pages_per_minute') }
    await putImportSettings(await requestContext(), slug, settings)
    return 'Saved the rate.'
  })
}
