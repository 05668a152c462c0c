"""The result store, the queue, pools of workers and Dask."""
