'use server'

import { readText } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { cancelImport, deleteImport } from '@/lib/catalog/imports/imports'
import { createUpload, startImport } from '@/lib/catalog/imports/uploads'
import { requestContext } from '@/lib/identity/request-context'

/** `goTo` is the new import's page, below which its parts go. */
export async function createUploadAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const { id } = await createUpload(await requestContext(), readText(data, 'site'), { name: readText(data, 'name') })
    return { goTo: `/admin/catalog/imports/${id}` }
  })
}

export async function startImportAction(id: string, parts: number): Promise<FormResult> {
  return runAction(async () => {
    await startImport(await requestContext(), id, { parts })
    return { goTo: `/admin/catalog/imports/${id}` }
  })
}

export async function cancelImportAction(id: string): Promise<FormResult> {
  return runAction(async () => {
    await cancelImport(await requestContext(), id)
    return 'Cancelled the import.'
  })
}

export async function deleteImportAction(id: string): Promise<FormResult> {
  return runAction(async () => {
    await deleteImport(await requestContext(), id)
    return { message: 'Deleted the report.', goTo: '/admin/catalog/imports' }
  })
}
