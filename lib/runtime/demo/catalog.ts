import fs from 'node:fs'
import { join } from 'node:path'
import { orderDelivery } from '@/lib/bulk/orders'
import { putCollection } from '@/lib/catalog/collections/changes'
import { runImports } from '@/lib/catalog/imports/pass'
import { createSource } from '@/lib/catalog/imports/sources'
import { SAMPLE_PAGES } from '@/lib/catalog/origin/sample-pages'
import { savePostBatch } from '@/lib/catalog/posts/adding'
import { recordUses } from '@/lib/catalog/uses/record'
import { entitlementOfLicense } from '@/lib/licensing/offer'
import { putSite } from '@/lib/licensing/sites'
import { DAY_MS } from '@/lib/platform/clock'
import { asSystem, type Context } from '@/lib/platform/context'
import { SITE_SLUG } from './cast'
import { FEATURED_LAB, type Joined } from './labs'

const REPORTED_DAYS = 30
const FOLDER = 'data-sets'
const FILES = {
  'about.md': '# About these data sets\n\nThis is sample data. The heights were not measured at any harbour.\n',
  'tide-heights.csv': 'day,high_water_m,note\n2026-01-01,5.4,sample data\n2026-01-08,4.1,sample data\n',
}

const EPISODE = {
  url: '/blog/harbour-sounds',
  title: 'Harbour sounds, episode 1',
  authors: ['Sample desk'],
  categories: ['Podcast'],
  published_at: '2026-01-22T06:00:00Z',
  language: 'en',
  teaser: 'A sample episode about foghorns. This teaser was written by hand.',
  text: 'Sample notes for an episode on how each foghorn on the coast got its own voice.',
  media: [
    {
      type: 'audio',
      url: 'https://media.publisher.example/episode-1.mp3',
      duration_seconds: 1260,
      transcript: 'This is a sample transcript. There is no recording.',
      made_by: 'human',
    },
  ],
}

/** The publisher fills its catalog from a feed, a folder and the API. A lab reports its citations, and orders in bulk. */
export async function stockCatalog(publisher: Context, joined: readonly Joined[]): Promise<void> {
  await createSource(publisher, SITE_SLUG, { url: '/feed.xml', every_minutes: 1440 })
  const imported = new AbortController()
  await runImports(asSystem(publisher), imported.signal).finally(() => imported.abort())
  await savePostBatch(publisher, SITE_SLUG, { posts: [EPISODE] })
  await putCollection(publisher, 'tides', {
    name: 'Sample: all about tides',
    description: 'The introduction, and one article.',
    rule: { paths: ['/docs/intro/'] },
    posts: [SAMPLE_PAGES[0]?.path],
  })
  await addFolderSite(publisher)

  const featured = joined.find(({ lab }) => lab === FEATURED_LAB)
  if (!featured) return
  await reportCitations(publisher, featured.licenseId)
  await orderDelivery({ ...publisher, caller: featured.member }, { license_id: featured.licenseId })
}

async function addFolderSite(publisher: Context): Promise<void> {
  const { contentDir } = publisher.config
  if (contentDir === null) return
  fs.mkdirSync(join(contentDir, FOLDER, 'research'), { recursive: true })
  for (const [name, text] of Object.entries(FILES)) fs.writeFileSync(join(contentDir, FOLDER, 'research', name), text)
  const site = { name: 'Sample Harbour Data', hosts: ['data.localhost'], origin: `folder:${FOLDER}`, mode: 'enforce' }
  await putSite(publisher, 'data', site)
  await createSource(publisher, 'data', { url: null })
}

async function reportCitations(context: Context, id: string): Promise<void> {
  const license = await context.db.license.findUniqueOrThrow({ where: { id }, include: { planVersion: true } })
  const uses = Array.from({ length: 2 * REPORTED_DAYS }, (_, index) => ({
    id: `sample-${index}`,
    kind: index % 2 === 0 ? 'citation' : 'grounding',
    url: `http://localhost:${context.config.gatewayPort}${SAMPLE_PAGES[(index * index) % 7]?.path}`,
    at: new Date(context.now() - Math.floor(index / 2) * DAY_MS).toISOString(),
    count: 5 + ((index * 37) % 40),
    shown_in: 'Sample Answers',
  }))
  await recordUses(context, { id, terms: entitlementOfLicense(license) }, { uses })
}
