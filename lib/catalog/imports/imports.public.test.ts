import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { answerApiRequest } from '@/app/api/v1/_router/answer'
import { serve, useImports } from '@/test/imports'

const DATA = process.env.PUBLIC_DATA_DIR ?? ''
const FILES = ['crawler-commons', 'rss-parser', 'ghost-migrate'].flatMap((folder) =>
  readdirSync(join(DATA, folder))
    .filter((name) => (folder === 'crawler-commons' ? /sitemap/i.test(name) : name !== 'LICENSE'))
    .map((name) => `${folder}/${name}`),
)
/** One lists only other sitemaps, and the other's one entry has nothing but an id. */
const WITHOUT_POSTS = ['crawler-commons/sitemap.index.xml', 'rss-parser/missing-fields.atom']

const adminToken = 'an-admin-token-for-tests'
const bench = useImports({ config: { adminToken } })

test.each(FILES)('%s is imported on a site that has none of its pages, and again without duplicates', async (name) => {
  const site = await bench.newSite((await serve()).url)
  async function upload() {
    const init = {
      method: 'POST',
      body: readFileSync(join(DATA, name)),
      headers: { authorization: `Bearer ${adminToken}` },
    }
    const response = await answerApiRequest(
      bench.services,
      new Request(`http://localhost/api/v1/sites/${site.slug}/imports`, init),
    )
    return site.finish((await response.json()).id)
  }

  const first = await upload()
  const posts = await site.posts()
  const count = Object.keys(posts).length
  expect(first).toMatchObject({ status: 'done', counts: { created: count } })
  expect(WITHOUT_POSTS.includes(name) ? first.rows.length : count).toBeGreaterThan(0)
  expect(await upload()).toMatchObject({
    status: 'done',
    counts: { created: 0, updated: 0, removed: 0, unchanged: count },
  })
  expect(await site.posts()).toEqual(posts)
})
