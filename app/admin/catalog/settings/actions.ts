'use server'

import { readWholeNumber } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { catalogSettingsInput, updateCatalogSettings } from '@/lib/catalog/settings'
import { requestContext } from '@/lib/identity/request-context'

export async function saveCatalogSettingsAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    // Null, because the domain would take a field that is left out to mean "as it was".
    const fields = catalogSettingsInput.keyof().options.map((name) => [name, readWholeNumber(data, name) ?? null])
    await updateCatalogSettings(await requestContext(), Object.fromEntries(fields))
    return 'Saved.'
  })
}
