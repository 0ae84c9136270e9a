import { z } from 'zod'
import { deleteCollection, pickPosts, putCollection, unpickPost } from '@/lib/catalog/collections/changes'
import { getCollection, listCollectionPosts, listCollections } from '@/lib/catalog/collections/collections'
import { collectionInput, collectionView, memberQuery, memberView, picksInput } from '@/lib/catalog/collections/schemas'
import { reportedUseQuery, reportedUseView, summaryQuery, summaryView } from '@/lib/catalog/uses/schemas'
import { listUses, summariseUses } from '@/lib/catalog/uses/uses'
import { listQuery, listView } from '@/lib/platform/paging'
import { endpoint } from '../_router/endpoint'

export const compEndpoints = [
  endpoint({
    route: 'GET /collections',
    summary: 'List curated collections',
    input: listQuery,
    answer: listView(collectionView),
    run: (context, { input }) => listCollections(context, input),
  }),
  endpoint({
    route: 'GET /collections/{slug}',
    summary: 'Read a collection',
    answer: collectionView,
    run: (context, { params }) => getCollection(context, params.slug),
  }),
  endpoint({
    route: 'PUT /collections/{slug}',
    summary: 'Make or replace a collection',
    input: collectionInput,
    answer: collectionView,
    run: (context, { params, input }) => putCollection(context, params.slug, input),
  }),
  endpoint({
    route: 'DELETE /collections/{slug}',
    summary: 'Delete a collection, and leave its posts',
    run: (context, { params }) => deleteCollection(context, params.slug),
  }),
  endpoint({
    route: 'GET /collections/{slug}/posts',
    summary: 'List the posts of a collection',
    input: memberQuery,
    answer: listView(memberView).extend({ is_total_capped: z.boolean() }),
    run: (context, { params, input }) => listCollectionPosts(context, params.slug, input),
  }),
  endpoint({
    route: 'POST /collections/{slug}/posts',
    summary: 'Pick posts for a collection',
    input: picksInput,
    answer: collectionView,
    run: (context, { params, input }) => pickPosts(context, params.slug, input),
  }),
  endpoint({
    route: 'DELETE /collections/{slug}/posts/{id}',
    summary: 'Take a picked post out of a collection',
    run: (context, { params }) => unpickPost(context, params.slug, params.id),
  }),
  endpoint({
    route: 'GET /reported-uses',
    summary: 'List the uses that labs have reported',
    input: reportedUseQuery,
    answer: listView(reportedUseView),
    run: (context, { input }) => listUses(context, input),
  }),
  endpoint({
    route: 'GET /reported-uses/summary',
    summary: 'Add up reported uses by kind, by day and for the top posts',
    input: summaryQuery,
    answer: summaryView,
    run: (context, { input }) => summariseUses(context, input),
  }),
]
