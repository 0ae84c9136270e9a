import { z } from 'zod'
import { requireStaff } from '@/lib/platform/caller'
import type { Config } from '@/lib/platform/config'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import { lookupKey, slugField } from '@/lib/platform/fields'
import type { Prisma } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { parseInput } from '@/lib/platform/input'
import { containing, type List, listQuery, mapList, parseQuery, readList } from '@/lib/platform/paging'
import { encryptSecret, newSecret } from '@/lib/platform/secrets'
import { findFolder } from './content-folder'
import { changeGate } from './gate-change'
import { entitlementOfLicense } from './offer'
import { folderOf } from './origins'
import { type SavedSiteView, type SiteView, siteInput } from './site-schemas'
import { siteUrl } from './site-url'

export const WITH_HOSTS = { hosts: { orderBy: { position: 'asc' } } } as const
type SiteRow = Prisma.SiteGetPayload<{ include: typeof WITH_HOSTS }>

export function toSiteView(site: SiteRow, config: Config): SiteView {
  const hosts = site.hosts.map(({ host }) => host)
  return {
    id: site.id,
    slug: site.slug,
    name: site.name,
    hosts,
    origin: site.origin,
    mode: site.mode,
    public_url: site.publicUrl,
    url: siteUrl({ public_url: site.publicUrl, hosts }, config),
    allow_query_key: site.allowQueryKey,
    preserve_host: site.preserveHost,
    origin_timeout_seconds: site.originTimeoutSeconds,
    has_origin_secret: site.originSecret !== null,
    created_at: site.createdAt.toISOString(),
  }
}

export async function requireSite(db: Transaction, slug: string): Promise<SiteRow> {
  const site = await db.site.findUnique({ where: { slug: lookupKey(slug).toLowerCase() }, include: WITH_HOSTS })
  if (!site) throw new WayleaveError('not_found', 'There is no such site.')
  return site
}

/** Oldest first: the first is the one that /licensed-content serves by default. */
export async function listSites(context: Context, input?: unknown): Promise<List<SiteView>> {
  requireStaff(context.caller, 'viewer')
  const query = parseQuery(listQuery, input)
  const text = query.search && containing(query.search)
  const where: Prisma.SiteWhereInput = text
    ? { OR: [{ name: text }, { slug: text }, { hosts: { some: { host: text } } }] }
    : {}
  const { site } = context.db
  const list = await readList(query, {
    table: site,
    where,
    order: 'oldest',
    find: (page) => site.findMany({ ...page, include: WITH_HOSTS }),
  })
  return mapList(list, (row) => toSiteView(row, context.config))
}

export async function getSite(context: Context, slug: string): Promise<SiteView> {
  requireStaff(context.caller, 'viewer')
  return toSiteView(await requireSite(context.db, slug), context.config)
}

/** Creates or replaces a site. A "new site" form passes `mustBeNew`, so that it cannot overwrite one by accident. */
export async function putSite(
  context: Context,
  writtenSlug: string,
  input: unknown,
  { mustBeNew = false } = {},
): Promise<SavedSiteView> {
  requireStaff(context.caller, 'admin')
  const { slug } = parseInput(z.object({ slug: slugField }), { slug: writtenSlug })
  const { origin_secret, generate_origin_secret, ...fields } = parseInput(siteInput, input)
  await requireFolder(context, fields.origin)
  const generated = generate_origin_secret ? newSecret('wlo') : null
  const secret = generated ?? origin_secret
  const data = {
    name: fields.name,
    origin: fields.origin,
    mode: fields.mode,
    publicUrl: fields.public_url,
    allowQueryKey: fields.allow_query_key,
    preserveHost: fields.preserve_host,
    originTimeoutSeconds: fields.origin_timeout_seconds,
    ...(secret !== undefined && { originSecret: secret && encryptSecret(context.config.secretKey, secret) }),
  }
  const hosts = { create: fields.hosts.map((host, position) => ({ host, position })) }

  const site = await changeGate(context, async ({ tx, at, audit }) => {
    const old = await tx.site.findUnique({ where: { slug } })
    if (old && mustBeNew) throw fieldError('slug', `The site ${old.name} already has this slug.`, 'conflict')
    if (old) await tx.siteHost.deleteMany({ where: { siteId: old.id } })
    const taken = await tx.siteHost.findFirst({ where: { host: { in: fields.hosts } }, include: { site: true } })
    if (taken) throw fieldError('hosts', `${taken.host} already belongs to the site ${taken.site.name}.`, 'conflict')

    const saved = old
      ? await tx.site.update({ where: { slug }, data: { ...data, hosts }, include: WITH_HOSTS })
      : await tx.site.create({ data: { id: newId('site'), slug, createdAt: at, ...data, hosts }, include: WITH_HOSTS })
    await audit({
      action: old ? 'site.updated' : 'site.created',
      subjectId: saved.id,
      summary: `${old ? 'Changed' : 'Added'} the site ${saved.name}, in ${saved.mode} mode.`,
      details: { slug, ...fields, origin_secret_changed: secret !== undefined },
    })
    return saved
  })
  return { ...toSiteView(site, context.config), origin_secret: generated }
}

/** The site's traffic stays in the ledger. Keys narrowed to it open nothing afterwards. */
export async function deleteSite(context: Context, slug: string): Promise<void> {
  requireStaff(context.caller, 'admin')
  await changeGate(context, async ({ tx, audit }) => {
    const site = await requireSite(tx, slug)
    await refuseIfNamed(tx, site.id)
    await tx.site.delete({ where: { id: site.id } })
    await audit({ action: 'site.deleted', subjectId: site.id, summary: `Deleted the site ${site.name}.` })
  })
}

async function refuseIfNamed(tx: Transaction, siteId: string): Promise<void> {
  const namesSite = { siteIds: { has: siteId } }
  const versions = await tx.planVersion.findMany({ where: namesSite, include: { plan: true }, omit: { terms: true } })
  const current = versions.find(({ version, plan }) => version === plan.currentVersion)
  if (current) throw new WayleaveError('conflict', `The plan ${current.name} names this site. Change the plan first.`)

  const licenses = await tx.license.findMany({
    where: {
      status: { not: 'ended' },
      OR: [{ planVersion: namesSite }, { overrides: { path: ['site_ids'], array_contains: [siteId] } }],
    },
    include: { customer: true, planVersion: { omit: { terms: true } } },
  })
  const holder = licenses.find((license) => entitlementOfLicense(license).site_ids.includes(siteId))?.customer
  if (holder) {
    throw new WayleaveError(
      'conflict',
      `A license of ${holder.name} names this site. End it or override its sites first.`,
    )
  }
}

async function requireFolder({ config }: Context, origin: string): Promise<void> {
  const folder = folderOf(origin)
  const found = folder === null ? null : await findFolder(config.contentDir, folder)
  if (found && 'problem' in found) throw fieldError('origin', found.problem)
}
