'use server'

import { OriginCheck, readSite } from '@/components/admin/site-fields'
import { readSlug } from '@/components/admin/slug-field'
import { readChecked, readOptional, readText, readWords } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { requestContext } from '@/lib/identity/request-context'
import { checkOrigin, checkSiteOrigin } from '@/lib/licensing/origin-check'
import type { SavedSiteView, SiteInput, SiteView } from '@/lib/licensing/site-schemas'
import { deleteSite, getSite, putSite } from '@/lib/licensing/sites'

/** `slug` is null for a new site. The form's second button only tests the origin. */
export async function saveSiteAction(slug: string | null, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const context = await requestContext()
    // A site deleted meanwhile must not come back from a form left open.
    const old = slug === null ? null : await getSite(context, slug)
    if (readText(data, 'intent') === 'test') {
      const origin = readText(data, 'origin')
      const host = readChecked(data, 'preserve_host') ? readWords(data, 'hosts')[0] : undefined
      const needsStoredSecret = old?.has_origin_secret && old.origin === origin
      const check = needsStoredSecret
        ? await checkSiteOrigin(context, old.slug)
        : await checkOrigin(context, { origin, host })
      return { view: <OriginCheck check={check} /> }
    }
    const site = await putSite(context, slug ?? readSlug(data), readSite(data), { mustBeNew: !old })
    return { message: `Saved ${site.name}.`, goTo: `/admin/sites/${site.slug}` }
  })
}

async function changeSite(slug: string, changes: Partial<SiteInput>): Promise<SavedSiteView> {
  const context = await requestContext()
  const {
    id: _id,
    slug: _slug,
    url: _url,
    has_origin_secret: _has,
    created_at: _at,
    ...fields
  } = await getSite(context, slug)
  return putSite(context, slug, { ...fields, ...changes })
}

export async function setModeAction(slug: string, mode: SiteView['mode']): Promise<FormResult> {
  return runAction(async () => {
    const site = await changeSite(slug, { mode })
    return `${site.name} is now in ${site.mode} mode.`
  })
}

export async function testSiteAction(slug: string): Promise<FormResult> {
  return runAction(async () => ({ view: <OriginCheck check={await checkSiteOrigin(await requestContext(), slug)} /> }))
}

export async function setSecretAction(slug: string, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const own = readOptional(data, 'origin_secret')
    const { origin_secret } = await changeSite(slug, { origin_secret: own, generate_origin_secret: own === undefined })
    if (!origin_secret) return 'Saved the shared secret.'
    const note = 'Have your origin refuse any request whose X-Wayleave-Secret header is not this.'
    return { secret: { label: 'shared secret', value: origin_secret, note } }
  })
}

export async function removeSecretAction(slug: string): Promise<FormResult> {
  return runAction(async () => {
    await changeSite(slug, { origin_secret: null })
    return 'Removed the shared secret.'
  })
}

export async function deleteSiteAction(slug: string): Promise<FormResult> {
  return runAction(async () => {
    await deleteSite(await requestContext(), slug)
    return { message: 'Deleted the site.', goTo: '/admin/sites' }
  })
}
