import { postBatchInput, postBatchView, savedPostView, savePost, savePostBatch } from '@/lib/catalog/posts/adding'
import { postPatch, removePost, updatePost } from '@/lib/catalog/posts/editing'
import { postInput } from '@/lib/catalog/posts/fields'
import { getPost, listPosts, listSitePosts, postQuery, sitePostQuery } from '@/lib/catalog/posts/reading'
import { postView, wholePostView } from '@/lib/catalog/posts/views'
import {
  catalogSettingsInput,
  catalogSettingsView,
  getCatalogSettings,
  updateCatalogSettings,
} from '@/lib/catalog/settings'
import { listView } from '@/lib/platform/paging'
import { endpoint } from '../_router/endpoint'

export const postEndpoints = [
  endpoint({
    route: 'GET /posts',
    summary: 'List or search the posts of all sites',
    input: postQuery,
    answer: listView(postView),
    run: (context, { input }) => listPosts(context, input),
  }),
  endpoint({
    route: 'GET /sites/{slug}/posts',
    summary: "List or search a site's posts",
    input: sitePostQuery,
    answer: listView(postView),
    run: (context, { params, input }) => listSitePosts(context, params.slug, input),
  }),
  endpoint({
    route: 'POST /sites/{slug}/posts',
    summary: 'Add a post, or update the one at its URL',
    input: postInput,
    answer: savedPostView,
    run: (context, { params, input }) => savePost(context, params.slug, input),
  }),
  endpoint({
    route: 'POST /sites/{slug}/posts/batch',
    summary: 'Add or update many posts, and name those that are refused',
    input: postBatchInput,
    answer: postBatchView,
    run: (context, { params, input }) => savePostBatch(context, params.slug, input),
  }),
  endpoint({
    route: 'GET /posts/{id}',
    summary: 'Read a post with its body',
    answer: wholePostView,
    run: (context, { params }) => getPost(context, params.id),
  }),
  endpoint({
    route: 'PATCH /posts/{id}',
    summary: "Change a post's teaser, or hide or show it",
    input: postPatch,
    answer: wholePostView,
    run: (context, { params, input }) => updatePost(context, params.id, input),
  }),
  endpoint({
    route: 'DELETE /posts/{id}',
    summary: 'Remove a post from the catalog',
    run: (context, { params }) => removePost(context, params.id),
  }),
  endpoint({
    route: 'GET /catalog-settings',
    summary: "Read the catalog's settings",
    answer: catalogSettingsView,
    run: (context) => getCatalogSettings(context),
  }),
  endpoint({
    route: 'PATCH /catalog-settings',
    summary: "Change the catalog's settings",
    input: catalogSettingsInput,
    answer: catalogSettingsView,
    run: (context, { input }) => updateCatalogSettings(context, input),
  }),
]
